//! Keyframe animation of nodes.

use super::graph::Transform;

#[derive(Clone, Debug, Default)]
pub struct Animation {
    pub name: String,
    /// Whether time poses it. Clips that move the same node exclude each other.
    pub playing: bool,
    pub channels: Vec<Channel>,
}

#[derive(Clone, Debug)]
pub struct Channel {
    pub node: usize,
    /// Ascending, and never empty.
    pub times_seconds: std::sync::Arc<[f32]>,
}

impl Animation {
    pub fn duration_seconds(&self) -> f64 {
        self.channels
            .iter()
            .filter_map(|channel| channel.times_seconds.last())
            .fold(0.0, |end, &time| end.max(time.into()))
    }
}

impl Channel {
    /// Writes the channel's value at a time into its node's state.
    pub fn apply(&self, _seconds: f64, _transform: &mut Transform, _morph_weights: &mut Vec<f32>) {}
}
