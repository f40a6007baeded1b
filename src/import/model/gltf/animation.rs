//! Animations. An invalid channel is skipped with a warning, since the model can be shown without it.

use std::collections::BTreeSet;
use std::sync::Arc;

use gltf::json;
use rustc_hash::{FxHashMap, FxHashSet};

use super::accessor::Accessor;
use super::asset::Asset;
use super::document::{self, Entry, valid};
use super::material::MaterialChannels;
use super::nodes::Hierarchy;
use super::pointer::{self, Target};
use crate::import::model::source::{At, ParseResult};
use crate::scene::animation::{Animation, Channel, Interpolation, Property, unit_rotation};
use crate::scene::graph::Graph;
use crate::scene::transform::Transform;

/// Reads all clips. If one is `chosen`, only it plays. Otherwise each clip plays unless it animates a property that an
/// earlier playing clip animates. Also returns the channels of the playing clips that animate materials.
pub fn read(asset: &Asset, hierarchy: &Hierarchy, chosen: Option<usize>) -> (Vec<Animation>, MaterialChannels) {
    let mut reader = Reader { asset, numbers: FxHashMap::default() };
    let mut animated = FxHashSet::default();
    let (mut animations, mut of_materials) = (Vec::new(), MaterialChannels::default());
    for (index, entry) in asset.document.animations.iter().enumerate() {
        let mut channels = Vec::new();
        for (number, channel) in entry.channels.iter().enumerate() {
            match reader.channel(entry, channel).at(format_args!("animations[{index}].channels[{number}]")) {
                Ok(channel) => channels.extend(channel),
                Err(error) => asset.source.warn(error.with_consequence("the channel is left out")),
            }
        }
        let conflicts = channels.iter().any(|(target, _)| animated.contains(target));
        let playing = chosen.map_or(!conflicts, |chosen| chosen == index);
        let mut animation = Animation { name: entry.name.clone(), playing, ..Animation::default() };
        for (target, channel) in channels {
            match &target {
                Target::Nodes(nodes, _) => {
                    let kept = nodes.iter().filter_map(|&node| hierarchy.graph_indices[node]);
                    animation.channels.extend(kept.map(|node| Channel { node, ..channel.clone() }));
                }
                Target::Material(material, field) => {
                    let end = channel.times_seconds.last().copied().unwrap_or(0.0);
                    animation.min_seconds = animation.min_seconds.max(end.into());
                    of_materials.entry(*material).or_default().extend(playing.then(|| (field.clone(), channel)));
                }
            }
            animated.extend(playing.then_some(target));
        }
        animations.push(animation);
    }
    of_materials.retain(|_, channels| !channels.is_empty());
    (animations, of_materials)
}

/// The graph indices of the nodes whose visibility is animated.
pub fn with_animated_visibility(animations: &[Animation]) -> BTreeSet<usize> {
    let channels = animations.iter().filter(|clip| clip.playing).flat_map(|clip| &clip.channels);
    channels.filter(|channel| channel.property == Property::Visibility).map(|channel| channel.node).collect()
}

/// Gives the graph its clips. The nodes from `first_instance` on are GPU instances, which morph as their parents do.
pub fn attach(
    mut animations: Vec<Animation>,
    graph: &mut Graph,
    first_instance: usize,
    asset: &Asset,
) -> ParseResult<()> {
    let mut instances = FxHashMap::<_, Vec<_>>::default();
    for (index, node) in graph.nodes.iter().enumerate().skip(first_instance) {
        instances.entry(node.parent).or_default().push(index);
    }
    for Animation { channels, .. } in animations.iter_mut().filter(|clip| clip.playing) {
        let mut copies = Vec::new();
        for channel in &*channels {
            match (channel.property, instances.get(&Some(channel.node))) {
                (Property::MorphWeights(_) | Property::MorphWeight(_), Some(instances)) => {
                    asset.buffers.reserve(instances.len(), size_of::<Channel>())?;
                    copies.extend(instances.iter().map(|&node| Channel { node, ..channel.clone() }));
                }
                (Property::Translation | Property::Rotation | Property::Scale, _) => {
                    decompose(&mut graph.nodes[channel.node].transform)
                }
                _ => {}
            }
        }
        channels.extend(copies);
    }
    graph.animations = animations;
    Ok(())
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
    /// The decoded data by accessor index. It is cached because most channels of a clip share their times.
    numbers: FxHashMap<usize, Arc<[f32]>>,
}

impl Reader<'_> {
    /// Reads a channel. Its node is not set yet. Returns `None` if its target belongs to an unknown extension.
    fn channel(
        &mut self,
        animation: &document::Animation,
        entry: &document::Channel,
    ) -> ParseResult<Option<(Target, Channel)>> {
        let Some(target) = pointer::target(&entry.target, self.asset.document)? else { return Ok(None) };
        if let Target::Nodes(nodes, _) = &target {
            self.asset.buffers.reserve(nodes.len(), size_of::<Channel>())?;
        }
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
        let components = (values.len() / value_count).max(1);
        let property = match target {
            Target::Nodes(_, Property::MorphWeights(_)) => Property::MorphWeights(components),
            Target::Nodes(_, property) => property,
            Target::Material(..) => Property::Material(components.min(4)),
        };
        if values.len() != value_count * property.components() {
            return Err(format!("its {} numbers do not fit its {} times", values.len(), times_seconds.len()).into());
        }
        Ok(Some((target, Channel { node: 0, property, interpolation, times_seconds, values })))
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
