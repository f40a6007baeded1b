//! Applies `tonemap.auto_exposure` to a shot.
//!
//! It scales the lights and not the picture. Unlit and emissive materials and most environments have no physical
//! units, and would turn black at an exposure that suits lux and candelas.

use std::borrow::Cow;
use std::sync::{Arc, Weak};

use super::shot::Shot;
use crate::Scene;
use crate::scene::environment::EnvironmentSource;

/// Beside lights that had to be scaled down, the studio keeps this much of its brightness, as a fill light.
const STUDIO_FILL: f32 = 0.4;

/// The scale of the last scene's lights, with the identity of its graph.
#[derive(Default)]
pub struct AutoExposure(Option<(Weak<()>, f32)>);

impl AutoExposure {
    /// Returns the shot to draw, and the factor for the scene's lights.
    pub fn apply<'a>(&mut self, scene: &Scene, shot: &'a Shot) -> (Cow<'a, Shot>, f32) {
        let settings = shot.settings.as_ref().unwrap_or(&scene.settings);
        if shot.linear || !scene.has_auto_exposure(settings) {
            return (Cow::Borrowed(shot), 1.0);
        }
        let identity = &scene.graph.identity;
        self.0.take_if(|(graph, _)| graph.as_ptr() != Arc::as_ptr(identity));
        let (_, light_scale) = *self.0.get_or_insert_with(|| (Arc::downgrade(identity), scene.auto_light_scale()));
        let mut shot = Cow::Borrowed(shot);
        // Settings that are out of range stay as they are, so that the error quotes what was given.
        if light_scale < 1.0 && matches!(scene.environment.0, EnvironmentSource::Studio) && settings.check().is_ok() {
            shot.to_mut().settings.insert(settings.clone()).environment.intensity *= STUDIO_FILL;
        }
        (shot, light_scale)
    }
}
