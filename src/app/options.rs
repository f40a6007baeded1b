//! The options that several commands share.

use std::path::{Path, PathBuf};

use clap::{ArgAction, Args};
use glanz::settings::Pipeline;
use glanz::{Background, DeviceOptions, Environment, OpenOptions, Preset, Renderer, Scene, Settings, Shot, UpAxis};

use super::camera::CameraOptions;
use super::{Result, parse, presets};

/// How a scene's files are read.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// Pose the animation at this time, and not in the rest pose
    #[arg(long, value_name = "SECONDS", value_parser = parse::number, allow_hyphen_values = true)]
    pub time: Option<f64>,
    /// The animation that plays, of a glTF file's
    #[arg(long, value_name = "NAME|INDEX")]
    pub animation: Option<String>,
    /// The scene to show, of a glTF file's
    #[arg(long = "scene", value_name = "NAME|INDEX")]
    model_scene: Option<String>,
    /// The material variant to show, of a glTF file's
    #[arg(long, value_name = "NAME|INDEX")]
    variant: Option<String>,
    /// The axis that points up in the model file
    #[arg(long, value_name = "y|z", value_parser = parse::up_axis, default_value = "y")]
    up_axis: UpAxis,
    /// Refuse to read the scene, or any file that it names, from outside this folder
    #[arg(long, value_name = "DIR")]
    confine: Option<PathBuf>,
}

/// All that decides a picture.
#[derive(Args, Clone)]
#[command(next_help_heading = "Picture")]
pub struct PictureOptions {
    /// A model file, a scene file or a built-in scene's name
    #[arg(value_name = "SCENE", default_value = "showcase", help_heading = None)]
    #[arg(action = ArgAction::Set, num_args = 1)]
    // Only `render` lets there be more than one.
    pub sources: Vec<PathBuf>,
    /// Pixels
    #[arg(long, value_name = "WxH", value_parser = parse::size, default_value = "1280x720")]
    pub size: [u32; 2],
    /// Apply a preset; later ones win
    #[arg(long = "preset", value_name = "NAME|FILE")]
    pub presets: Vec<PathBuf>,
    /// Change one setting, over the scene and the presets
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parse::assignment)]
    assignments: Vec<(String, String)>,
    /// The environment light. With it, a bare model gets no added lights
    #[arg(long, value_name = "FILE|studio|sky|none")]
    pub env: Option<PathBuf>,
    /// What shows behind the models. A colour, such as '#336699' or linear 0.1,0.2,0.3, comes out exactly
    #[arg(long, value_name = "COLOUR|transparent|environment")]
    pub background: Option<Background>,
    #[command(flatten)]
    pub camera: CameraOptions,
    #[command(flatten)]
    pub input: InputOptions,
    /// The Vulkan device, by part of its name or by its number in `glanz info`
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Vulkan")]
    device: Option<String>,
    /// Run the core and synchronization validation layers, and fail on any message
    #[arg(long, help_heading = "Vulkan")]
    validate: bool,
}

impl InputOptions {
    pub fn open(&self, path: &Path, environment: Option<Environment>) -> Result<Scene> {
        log::info!("reading {}", path.display());
        let mut scene = Scene::open_with(path, &self.options(environment))?;
        scene.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        scene.set_time(self.time);
        Ok(scene)
    }

    pub fn options(&self, environment: Option<Environment>) -> OpenOptions {
        let mut options = OpenOptions::default();
        options.environment = environment;
        options.confine.clone_from(&self.confine);
        options.model.up_axis = self.up_axis;
        options.model.scene.clone_from(&self.model_scene);
        options.model.variant.clone_from(&self.variant);
        options.model.animation.clone_from(&self.animation);
        options
    }
}

/// The files that are read once, however many scenes there are.
pub struct Common {
    presets: Vec<Preset>,
    environment: Option<Environment>,
}

impl PictureOptions {
    pub fn source(&self) -> &Path {
        &self.sources[0]
    }

    pub fn common(&self) -> glanz::Result<Common> {
        Ok(Common {
            presets: self.presets.iter().map(|name| presets::open(name)).collect::<glanz::Result<_>>()?,
            environment: self.environment()?,
        })
    }

    pub fn environment(&self) -> glanz::Result<Option<Environment>> {
        self.env.as_ref().map(Environment::open).transpose()
    }

    pub fn scene(&self, source: &Path, environment: Option<Environment>) -> Result<Scene> {
        let mut scene = self.input.open(source, environment)?;
        self.background.into_iter().for_each(|background| scene.set_background(background));
        Ok(scene)
    }

    /// These options without the ones that were meant for their own scene: its camera, its time and its parts.
    #[cfg(feature = "viewer")]
    pub fn for_another_scene(&self, source: &Path) -> Self {
        let input = InputOptions { confine: self.input.confine.clone(), ..InputOptions::default() };
        Self { sources: vec![source.into()], camera: CameraOptions::default(), input, ..self.clone() }
    }

    /// The scene, and its settings under `--preset` but not yet `--set`.
    pub fn open_with_presets(&self, source: &Path, common: &Common) -> Result<(Scene, Settings)> {
        let scene = self.scene(source, common.environment.clone())?;
        let mut settings = scene.settings().clone();
        common.presets.iter().for_each(|preset| settings.apply(preset));
        Ok((scene, settings))
    }

    /// Applies `--set`, which has the last word.
    pub fn finish(&self, mut settings: Settings) -> glanz::Result<Settings> {
        self.assignments.iter().try_for_each(|(key, value)| settings.set(key, value)).map(|()| settings)
    }

    pub fn shot(&self, scene: &Scene, settings: Settings) -> Result<Shot> {
        let mut shot = Shot::new(self.size);
        (shot.camera, shot.settings) = (Some(self.camera.choose(scene, self.size)?), Some(settings));
        Ok(shot)
    }

    /// Gets ready to draw without a window. The driver starts while the scene loads, since both take a while.
    pub fn prepare(&self) -> Result<(Renderer, Scene, Shot)> {
        let (device, common) = (self.device(), self.common()?);
        std::thread::scope(|scope| {
            let starting = self.may_need_vulkan(&common).then(|| scope.spawn(|| Renderer::with_options(&device)));
            let (scene, settings) = self.open_with_presets(self.source(), &common)?;
            let settings = self.finish(settings)?;
            let renderer = match starting.filter(|_| settings.pipeline != Pipeline::Software) {
                Some(starting) => starting.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?,
                None => Renderer::software(),
            };
            let shot = self.shot(&scene, settings)?;
            Ok((renderer, scene, shot))
        })
    }

    /// False if the options choose the software pipeline, which outranks the scene. No driver is then loaded.
    pub fn may_need_vulkan(&self, common: &Common) -> bool {
        let mut settings = Settings::default();
        common.presets.iter().for_each(|preset| settings.apply(preset));
        !self.finish(settings).is_ok_and(|settings| settings.pipeline == Pipeline::Software)
    }

    pub fn device(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default();
        (options.device, options.validate) = (self.device.clone(), self.validate);
        options
    }

    /// The files that the command line names.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let presets = self.presets.iter().map(|name| presets::locate(name));
        self.sources.iter().filter(|source| source.is_file()).chain(&self.env).cloned().chain(presets).collect()
    }
}
