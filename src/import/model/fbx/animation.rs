//! Animations. ufbx bakes a take's layers, curves and pivots into keyframes that are interpolated linearly.

use std::sync::Arc;

use super::{allocator, finite, mesh, vector};
use crate::import::limits::Limit;
use crate::import::model::source::{ParseResult, Source, quoted};
use crate::scene::animation::{Animation, Channel, Interpolation, Property};

/// Curves are sampled at least this often in a second, and at each of the file's own frames.
const MIN_SAMPLE_RATE: f64 = 60.0;

/// Takes are alternatives, so one plays: the `chosen` one, or else the first that moves anything.
pub fn read(scene: &ufbx::Scene, mut chosen: Option<usize>, limit: Limit, source: &Source) -> Vec<Animation> {
    let mut animations = Vec::new();
    for (index, stack) in scene.anim_stacks.iter().enumerate() {
        let name = stack.element.name.to_string();
        let warn = |error| source.warn_at(format_args!("animation {}", quoted(&name)), error);
        let baked = chosen.is_none_or(|chosen| chosen == index).then(|| bake(scene, stack, limit).map_err(warn).ok());
        let channels = baked.flatten().unwrap_or_default();
        chosen = chosen.or(channels.iter().any(|channel| channel.times_seconds.len() > 1).then_some(index));
        let playing = chosen == Some(index);
        let min_seconds = if playing { 0.0 } else { finite(stack.time_end).max(0.0) };
        animations.push(Animation { name, playing, channels, min_seconds });
    }
    animations
}

fn bake(scene: &ufbx::Scene, stack: &ufbx::AnimStack, limit: Limit) -> ParseResult<Vec<Channel>> {
    let frame_rate = super::finite(scene.settings.frames_per_second).clamp(1.0, MIN_SAMPLE_RATE * 4.0);
    let options = ufbx::BakeOpts {
        temp_allocator: allocator(limit),
        result_allocator: allocator(limit),
        resample_rate: frame_rate * (MIN_SAMPLE_RATE / frame_rate).ceil(),
        ..Default::default()
    };
    let baked = ufbx::bake_anim(scene, &stack.anim, options)
        .map_err(|error| format!("it cannot be baked ({}), and is left out", error.description))?;
    let mut channels = Vec::new();
    for node in &baked.nodes {
        let index = node.typed_id as usize;
        let rotations = node.rotation_keys.iter().map(|key| (key.time, super::rotation(key.value).to_array()));
        channels.extend(channel(index, Property::Rotation, rotations));
        for (property, keys) in [(Property::Translation, &node.translation_keys), (Property::Scale, &node.scale_keys)] {
            channels.extend(channel(index, property, keys.iter().map(|key| (key.time, vector(key.value).to_array()))));
        }
    }
    let keys_of = |element: &ufbx::Element, name: &str| {
        let at = baked.elements.binary_search_by_key(&element.element_id, |baked| baked.element_id).ok()?;
        Some(&*baked.elements[at].props.iter().find(|prop| prop.name == name)?.keys)
    };
    let mut used_bytes = 0;
    for (index, node) in scene.nodes.iter().enumerate() {
        let visibility = keys_of(&node.element, "Visibility")
            .unwrap_or_default()
            .iter()
            .map(|key| (key.time, [key.value.x.round()]));
        let visibility = channel(index, Property::Visibility, visibility);
        channels.extend(visibility.map(|channel| Channel { interpolation: Interpolation::Step, ..channel }));
        let Some(mesh) = &node.mesh else { continue };
        let blends: Vec<_> = mesh::channels(mesh)
            .map(|blend| (blend, keys_of(&blend.element, "DeformPercent").unwrap_or_default()))
            .collect();
        let mut times: Vec<_> = blends.iter().flat_map(|&(blend, keys)| key_times(blend, keys)).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let target_count = mesh::shapes(mesh).count();
        used_bytes += (times.len() * size_of::<f32>()) as u64 * target_count as u64;
        limit.check(used_bytes)?;
        let weights_at = |time| {
            blends
                .iter()
                .flat_map(move |&(blend, keys)| shape_weights(blend, weight_at(keys, time).unwrap_or(blend.weight)))
        };
        let keys = times.iter().map(|&time| (time, weights_at(time)));
        channels.extend(channel(index, Property::MorphWeights(target_count), keys).filter(|_| target_count > 0));
    }
    Ok(channels)
}

/// Returns `None` unless there are keys, in order.
fn channel(
    node: usize,
    property: Property,
    keys: impl Iterator<Item = (f64, impl IntoIterator<Item = f64>)>,
) -> Option<Channel> {
    let (mut times, mut values) = (Vec::new(), Vec::new());
    for (time, value) in keys {
        times.push(finite(time) as f32);
        values.extend(value.into_iter().map(|number| finite(number) as f32));
    }
    let (times_seconds, values): (Arc<[f32]>, _) = (times.into(), values.into());
    let is_valid = !times_seconds.is_empty() && times_seconds.is_sorted();
    is_valid.then_some(Channel { node, property, interpolation: Interpolation::Linear, times_seconds, values })
}

/// The times of a blend channel's keys, and those at which it passes one of its in-between shapes.
fn key_times<'a>(blend: &'a ufbx::BlendChannel, keys: &'a [ufbx::BakedVec3]) -> impl Iterator<Item = f64> + 'a {
    let crossings = keys.windows(2).flat_map(move |pair| {
        let [from, to] = [&pair[0], &pair[1]];
        let fractions = blend
            .keyframes
            .iter()
            .map(move |shape| (100.0 * shape.target_weight - from.value.x) / (to.value.x - from.value.x));
        fractions
            .filter(|&fraction| fraction > 0.0 && fraction < 1.0)
            .map(move |fraction| from.time + fraction * (to.time - from.time))
    });
    keys.iter().map(|key| key.time).chain(crossings)
}

fn weight_at(keys: &[ufbx::BakedVec3], time: f64) -> Option<f64> {
    let passed = keys.partition_point(|key| key.time <= time);
    let (from, to) = (keys.get(passed.saturating_sub(1))?, keys.get(passed).or(keys.last())?);
    let fraction = if to.time > from.time { (time - from.time) / (to.time - from.time) } else { 0.0 };
    Some((from.value.x + fraction * (to.value.x - from.value.x)) / 100.0)
}

/// Shares a channel's weight between the two shapes on either side of it. The mesh itself is the shape at 0, and a
/// weight beyond the last shape extrapolates.
fn shape_weights(blend: &ufbx::BlendChannel, weight: f64) -> Vec<f64> {
    let mut stops: Vec<_> =
        blend.keyframes.iter().enumerate().map(|(index, shape)| (shape.target_weight, Some(index))).collect();
    stops.insert(stops.partition_point(|&(target, _)| target < 0.0), (0.0, None));
    let mut weights = vec![0.0; blend.keyframes.len()];
    if let Some(&[(low, below), (high, above)]) =
        stops.windows(2).find(|pair| weight <= pair[1].0).or(stops.windows(2).next_back())
    {
        let fraction = finite((weight - low) / (high - low));
        below.into_iter().for_each(|shape| weights[shape] = 1.0 - fraction);
        above.into_iter().for_each(|shape| weights[shape] = fraction);
    }
    weights
}
