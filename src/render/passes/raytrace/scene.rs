//! A stage as rays see it, on the device.

use std::ops::Range;
use std::sync::{Arc, Weak};

use glam::DVec3;

use super::atlas::Atlas;
use super::builder::Builder;
use super::emitters;
use super::member::members;
use super::table::Record;
use crate::Result;
use crate::gpu::shaders::*;
use crate::gpu::{Buffer, Gpu, Image};
use crate::render::flags;
use crate::render::job::Job;
use crate::render::resident::material::map_index;
use crate::render::stage::Stage;
use crate::render::variant::Variant;

/// The shaders look these up per object or not at all, so scenes that differ only in them can share a pipeline.
const UNSPECIALIZED: u32 = FEATURE_NORMALS | FEATURE_TANGENTS | FEATURE_UVS | FEATURE_UV_TRANSFORMS;

pub struct TracedScene {
    stage: Weak<Stage>,
    /// The point of the scene that the records take as their origin.
    pub(super) origin: DVec3,
    pub(super) records: Image,
    pub(super) materials: Buffer,
    pub(super) atlas: Arc<Atlas>,
    pub(super) root: u32,
    pub(super) emitters: Range<u32>,
    /// All that any object has, for the shaders to be specialized to.
    pub(super) variant: Variant,
    /// Likewise, of `TRACE_*`.
    pub(super) flags: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Pictures,
    /// Only casters, and spheres as the triangles that were rasterised: those lie inside the true shape.
    Shadows,
}

impl TracedScene {
    /// Keeps the last scene if it still serves, and otherwise puts a new one in its place.
    pub(super) fn refresh(
        last: &mut Option<Arc<Self>>,
        gpu: &mut Gpu,
        job: &Job,
        purpose: Purpose,
    ) -> Result<Arc<Self>> {
        let origin = origin(job);
        let scene = match last.take() {
            Some(last) if last.stage.as_ptr() == Arc::as_ptr(&job.stage) && last.origin == origin => last,
            stale => Arc::new(Self::new(gpu, job, purpose, origin, stale.map(|stale| stale.atlas.clone()))?),
        };
        Ok(last.insert(scene).clone())
    }

    fn new(gpu: &mut Gpu, job: &Job, purpose: Purpose, origin: DVec3, atlas: Option<Arc<Atlas>>) -> Result<Self> {
        let (members, materials) = members(&job.stage, purpose)?;
        if purpose == Purpose::Pictures {
            warn_of_what_rays_miss(job);
        }
        let textures: Vec<_> = materials.iter().flat_map(|&member| members[member].textures()).collect();
        let atlas = Atlas::of(gpu, &textures, atlas)?;
        log::info!("building the tree for ray tracing");
        let mut builder = Builder::new(&members, purpose, origin);
        if !textures.is_empty() {
            builder.table.records.resize(materials.len() * MAP_COUNT as usize, Record::default());
        }
        for member in materials.iter().map(|&member| &members[member]) {
            for (slot, texture) in member.textures() {
                let record = atlas.record(slot, texture, job.settings.textures.filter);
                builder.table.records[(member.material * MAP_COUNT + map_index(slot)) as usize] = record;
            }
        }
        members.iter().try_for_each(|member| builder.add(member))?;
        let Builder { mut table, leaves, emitters, flags: shapes, .. } = builder;
        let root = table.add_tree(leaves)?.map_or(0, |(_, root)| root);
        let emitters = emitters::add(&mut table, emitters);
        let union = |bits: fn(Variant) -> u32| members.iter().fold(0, |all, member| all | bits(member.variant));
        let factors: Vec<_> = materials.iter().map(|&member| members[member].factors(job, origin, &atlas)).collect();

        let mut frame = gpu.frame()?;
        let records = table.upload(&mut frame)?;
        let materials = frame.upload_array("ray-traced materials", &factors)?;
        frame.submit()?;
        Ok(Self {
            stage: Arc::downgrade(&job.stage),
            origin,
            records,
            materials,
            atlas,
            root,
            variant: Variant {
                features: union(|own| own.features & !UNSPECIALIZED),
                maps: union(|own| own.maps),
                reading: 0,
            },
            flags: shapes | flags([(!emitters.is_empty(), TRACE_EMITTERS)]),
            emitters,
        })
    }
}

fn warn_of_what_rays_miss(job: &Job) {
    if job.stage.leaders().any(|object| !object.has_area()) {
        job.shared.warnings.once("lines and points have no area for a ray to hit, so they are left out");
    }
    if !job.scene.emitters.is_empty() {
        job.shared.warnings.once("particles have no surface for a ray to hit, so they are left out");
    }
    let is_cube_mapped = job.stage.features & (FEATURE_CUBE_REFLECTION | FEATURE_CUBE_REFRACTION) != 0;
    if job.stage.has_live_textures || is_cube_mapped {
        job.shared.warnings.once("cube maps and camera textures belong to rasterisation, so rays leave them out");
    }
}

/// Near what the camera sees, so that single precision suffices there, but on a grid so coarse that a moving camera
/// seldom changes it.
fn origin(job: &Job) -> DVec3 {
    let bounds = job.stage.bounds;
    if bounds.is_empty() {
        return job.camera.eye.into();
    }
    let cell = 16.0 * bounds.radius().min(job.camera.to_target().length()).max(1e-30).log2().ceil().exp2();
    (DVec3::from(job.camera.eye).clamp(bounds.min, bounds.max) / cell).round() * cell
}
