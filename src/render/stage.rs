//! A posed scene whose meshes and materials are on the device: a flat list of things to draw.

use std::sync::Arc;

use glam::DAffine3;
use rustc_hash::FxHashMap;

use super::draw::Counts;
use super::resident::{DeviceGeometry, DeviceMaterial, Streams};
use crate::geometry::bounds::Aabb;
use crate::gpu::shaders::*;
use crate::scene::mesh::{Primitive, Topology};
use crate::scene::pose::{Deformation, Instance, PlacedLight};
use crate::settings::ShadingModel;
use crate::{Result, Settings};

pub struct Stage {
    pub objects: Vec<Object>,
    /// The indices of the objects that are skinned or morphed.
    pub deformed: Vec<usize>,
    pub lights: Vec<PlacedLight>,
    /// Around everything, the ground too.
    pub bounds: Aabb,
    /// Around what casts shadows.
    pub caster_bounds: Aabb,
    pub counts: Counts,
}

/// One use of a primitive.
pub struct Object {
    /// What it was made from, for techniques that need its vertices or textures on the host.
    pub source: Primitive,
    pub geometry: Arc<DeviceGeometry>,
    pub material: Arc<DeviceMaterial>,
    /// The pose, and the streams that a compute pass fills with it.
    pub deformed: Option<Box<(Deformation, Streams)>>,
    pub world_from_object: DAffine3,
    pub bounds: Aabb,
    pub mirrored: bool,
    pub variant: Variant,
    /// Objects with the same number differ only in their transform, so one instanced draw serves them all.
    pub batch: usize,
}

/// The specialization constants that every mesh program has.
#[derive(Clone, Copy, PartialEq)]
pub struct Variant {
    pub features: u32,
    pub maps: u32,
    pub maps_on_second_uv: u32,
}

impl Stage {
    pub fn new(mut objects: Vec<Object>, lights: Vec<PlacedLight>) -> Self {
        let mut batches = FxHashMap::default();
        for (index, object) in objects.iter_mut().enumerate() {
            let own_streams = object.deformed.is_some().then_some(index);
            let key = (Arc::as_ptr(&object.geometry), Arc::as_ptr(&object.material), object.mirrored, own_streams);
            let next = batches.len();
            object.batch = *batches.entry(key).or_insert(next);
        }
        let bounds = objects.iter().map(|object| object.bounds).collect();
        let caster_bounds =
            objects.iter().filter(|object| object.casts_shadows()).map(|object| object.bounds).collect();
        let deformed = (0..objects.len()).filter(|&index| objects[index].deformed.is_some()).collect();
        Self { counts: Counts::of(&objects), objects, deformed, lights, bounds, caster_bounds }
    }
}

impl Object {
    pub fn new(
        instance: Instance,
        geometry: Arc<DeviceGeometry>,
        material: Arc<DeviceMaterial>,
        settings: &Settings,
    ) -> Result<Self> {
        let mirrored = instance.is_mirrored();
        let Instance { primitive, world_from_object, bounds, deformation } = instance;
        let deformed =
            deformation.map(|pose| geometry.deformed_streams().map(|streams| Box::new((pose, streams)))).transpose()?;
        let mut variant = material.variant;
        variant.features |= geometry.features;
        if !variant.has(FEATURE_TANGENTS) {
            variant.maps &= !(1 << MAP_NORMAL | 1 << MAP_CLEARCOAT_NORMAL);
        }
        let has_no_facing = geometry.topology != Topology::Triangles && !variant.has(FEATURE_NORMALS);
        let is_unlit = variant.has(FEATURE_UNLIT) || has_no_facing || settings.shading.model == ShadingModel::Unlit;
        if is_unlit && !variant.has(FEATURE_SHADOW_CATCHER) {
            variant = variant.color_only();
        }
        Ok(Self {
            source: primitive.clone(),
            geometry,
            material,
            deformed,
            world_from_object,
            bounds,
            mirrored,
            variant,
            batch: 0,
        })
    }

    pub fn streams(&self) -> &Streams {
        self.deformed.as_ref().map_or(&self.geometry.streams, |deformed| &deformed.1)
    }

    /// Whether it hides what is behind it.
    pub fn is_opaque(&self) -> bool {
        !self.variant.has(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION)
    }

    /// Whether it is among the surfaces that screen-space techniques measure: one per pixel, with a normal.
    pub fn is_screen_surface(&self) -> bool {
        self.is_opaque() && self.casts_shadows() || self.variant.has(FEATURE_SHADOW_CATCHER)
    }

    /// Lines and points have no area to block light with.
    pub fn casts_shadows(&self) -> bool {
        self.geometry.topology == Topology::Triangles && !self.variant.has(FEATURE_SHADOW_CATCHER)
    }
}

impl Variant {
    /// Whether it has any of `features`.
    pub fn has(self, features: u32) -> bool {
        self.features & features != 0
    }

    /// Drops all but these features and textures. Variants that then agree share one pipeline.
    pub fn keeping(self, features: u32, maps: u32) -> Self {
        let maps = self.maps & maps;
        let features = self.features
            & (features | FEATURE_POINTS | if maps == 0 { 0 } else { FEATURE_UVS | FEATURE_UV_TRANSFORMS });
        Self { features, maps, maps_on_second_uv: self.maps_on_second_uv & maps }
    }

    /// Only what cuts holes in the surface, and these features and textures.
    pub fn shape_with(self, features: u32, maps: u32) -> Self {
        match self.has(FEATURE_ALPHA_MASK) {
            true => self.keeping(features | FEATURE_ALPHA_MASK | FEATURE_COLORS, maps | 1 << MAP_BASE_COLOR),
            false => self.keeping(features, maps),
        }
    }

    /// Just the base colour and its alpha.
    pub fn color_only(self) -> Self {
        let kept = self.keeping(FEATURE_COLORS | FEATURE_ALPHA_MASK | FEATURE_ALPHA_BLEND, 1 << MAP_BASE_COLOR);
        Self { features: kept.features | FEATURE_UNLIT, ..kept }
    }
}
