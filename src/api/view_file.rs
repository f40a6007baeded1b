//! Saving the viewer's current view as a scene file that gives the same picture.

use std::path::Path;

use toml::Table;

use crate::base::assets;
use crate::export::scene_file::{self, View};
use crate::import::files::Files;
use crate::import::{built_in, lighting};
use crate::{Camera, Error, ModelOptions, Result, Scene, UpAxis};

impl Scene {
    /// The text of a scene file that shows this scene through `camera`. Only the viewer uses it.
    ///
    /// The scene must have been opened from `source`, with `model` and `environment`. Paths are written as they are
    /// given, and `settings` is TOML that replaces the scene's own settings.
    #[doc(hidden)]
    pub fn view_as_toml(
        &self,
        source: &Path,
        model: &ModelOptions,
        environment: Option<&Path>,
        camera: &Camera,
        settings: &str,
    ) -> Result<String> {
        let parse = |text: &str| text.parse::<Table>().map_err(|error| Error::content(source, error.message()));
        let file = if built_in::is_scene_file(source) {
            built_in::with_document(source, assets::SCENES, &Files::default(), |document| parse(document.text))?
        } else {
            self.scene_file_for_model(source, model)?
        };
        scene_file::write(file, View { background: self.background, environment, camera, settings: parse(settings)? })
    }

    /// A scene file gets only the lights that it names, so the key light that was added to a bare model is written out.
    fn scene_file_for_model(&self, source: &Path, options: &ModelOptions) -> Result<Table> {
        let model_keys = [
            ("up_axis", (options.up_axis == UpAxis::Z).then_some("z")),
            ("scene", options.scene.as_deref()),
            ("variant", options.variant.as_deref()),
            ("animation", options.animation.as_deref()),
        ];
        let key_light = lighting::key_light();
        let last_node = self.graph.nodes.last();
        let was_added =
            last_node.is_some_and(|last| last.name == key_light.name && last.transform == key_light.transform);
        scene_file::for_model(source, &model_keys, was_added.then_some(key_light))
    }
}
