//! Line drawings of scenes.

use super::shot::Shot;
use crate::{Result, Scene, cpu};

impl Scene {
    /// A line drawing as the text of an SVG file: borders, creases and silhouettes, with their hidden parts removed.
    /// It needs no renderer. Every surface counts as opaque, and each node's lines form one path, `node-ID`.
    ///
    /// ```
    /// let scene = glanz::Scene::from_toml("node = [{ shape = 'box' }]")?;
    /// assert!(scene.to_svg(&glanz::Shot::new([400, 300]))?.contains("<path id=\"node-1\""));
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn to_svg(&self, shot: &Shot) -> Result<String> {
        cpu::draw_svg(&shot.frame_desc(self, 1.0)?)
    }
}
