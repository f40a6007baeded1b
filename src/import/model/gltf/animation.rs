//! Animations. An invalid channel is skipped with a warning, since the model can be shown without it.

use std::sync::Arc;

use gltf::json;
use rustc_hash::{FxHashMap, FxHashSet};

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{self, Entry, valid};
use super::nodes::Hierarchy;
use crate::import::model::source::{At, ParseResult};
use crate::scene::animation::{Animation, Channel, Interpolation, Property, unit_rotation};
use crate::scene::graph::Node;
use crate::scene::transform::Transform;

/// Reads all clips. If one is `chosen`, only it plays. Otherwise each clip plays unless it animates a property that an
/// earlier playing clip animates.
pub fn read(asset: &Asset, hierarchy: &Hierarchy, nodes: &mut [Node], chosen: Option<usize>) -> Vec<Animation> {
    let mut reader = Reader { asset, hierarchy, numbers: FxHashMap::default() };
    let mut animated = FxHashSet::default();
    let mut animations = Vec::new();
    for (index, entry) in asset.document.animations.iter().enumerate() {
        let mut channels = Vec::new();
        for (number, channel) in entry.channels.iter().enumerate() {
            match reader.channel(entry, channel).at(format_args!("animations[{index}].channels[{number}]")) {
                Ok(channel) => channels.extend(channel),
                Err(error) => asset.source.warn(error.with_consequence("the channel is left out")),
            }
        }
        let targets = || channels.iter().map(|channel| (channel.node, channel.property));
        let playing =
            chosen.map_or_else(|| !targets().any(|target| animated.contains(&target)), |chosen| chosen == index);
        if playing {
            animated.extend(targets());
        }
        animations.push(Animation { name: entry.name.clone(), playing, channels });
    }
    for (node, _) in animated.into_iter().filter(|(_, property)| !matches!(property, Property::MorphWeights(_))) {
        decompose(&mut nodes[node].transform);
    }
    animations
}

/// Turns a matrix into translation, rotation and scale. The specification forbids a matrix on an animated node, but
/// exporters write them.
fn decompose(transform: &mut Transform) {
    if let Transform::Matrix(matrix) = *transform {
        let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
        *transform = Transform::Decomposed { translation, rotation: unit_rotation(rotation.into()), scale };
    }
}

struct Reader<'a> {
    asset: &'a Asset<'a>,
    hierarchy: &'a Hierarchy,
    /// The decoded data by accessor index. It is cached because most channels of a clip share their times.
    numbers: FxHashMap<usize, Arc<[f32]>>,
}

impl Reader<'_> {
    /// Reads a channel. Returns `None` if its target is outside the scene, or belongs to an extension.
    fn channel(&mut self, animation: &document::Animation, entry: &document::Channel) -> ParseResult<Option<Channel>> {
        let Some(target) = entry.target.node else { return Ok(None) };
        let Some(node) = *Entry("nodes", target).look_up(&self.hierarchy.graph_indices)? else { return Ok(None) };
        let sampler = Entry("samplers", entry.sampler).look_up(&animation.samplers)?;
        let interpolation = match valid(&sampler.interpolation, "interpolation")? {
            json::animation::Interpolation::Step => Interpolation::Step,
            json::animation::Interpolation::Linear => Interpolation::Linear,
            json::animation::Interpolation::CubicSpline => Interpolation::CubicSpline,
        };
        let times_seconds = self.numbers(sampler.input.value())?;
        let values = self.numbers(sampler.output.value())?;
        if times_seconds.is_empty() || !times_seconds.is_sorted() {
            return Err("its times are missing or out of order".into());
        }
        let value_count = times_seconds.len() * interpolation.values_per_key();
        let property = match entry.target.path.as_str() {
            "translation" => Property::Translation,
            "rotation" => Property::Rotation,
            "scale" => Property::Scale,
            "weights" => Property::MorphWeights(values.len() / value_count),
            _ => return Ok(None),
        };
        if values.len() != value_count * property.components() {
            return Err(format!("its {} numbers do not fit its {} times", values.len(), times_seconds.len()).into());
        }
        Ok(Some(Channel { node, property, interpolation, times_seconds, values }))
    }

    fn numbers(&mut self, index: usize) -> ParseResult<Arc<[f32]>> {
        if !self.numbers.contains_key(&index) {
            let numbers =
                Accessor::open(self.asset, index)?.finite_numbers(self.asset).at(Entry("accessors", index))?;
            self.numbers.insert(index, numbers.into());
        }
        Ok(self.numbers[&index].clone())
    }
}
