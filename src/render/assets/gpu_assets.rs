//! Uploads whatever a scene needs, and keeps it for as long as the scene's data lives.

use std::sync::{Arc, Weak};

use super::cache::Cache;
use super::cull_buffers::LazyCullBuffers;
use super::gpu_scene::{GpuResources, GpuScene};
use super::ibl::Ibl;
use super::light_cookies::LightCookies;
use super::material::{GpuMaterial, MaterialOptions};
use super::mesh::GpuMesh;
use super::shared_images::SharedImages;
use super::texture::Textures;
use super::vertex_order::VertexOrder;
use crate::gpu::{Device, Gpu, Image};
use crate::prepare::{FrameDesc, MeshKey, SceneSettings, TessellationRate, pose_scene, split_material};
use crate::scene::material::{AlphaMode, Material};
use crate::scene::mesh::{Geometry, Topology};
use crate::scene::pose::Instance;
use crate::settings::TessellationTechnique;
use crate::{Camera, Environment, Result, Scene, Settings};

/// Staged geometry is submitted at this size. Two such chunks are in flight, which bounds the memory of loading.
const UPLOAD_CHUNK_BYTES: u64 = 8 << 20;
/// Staging memory is freed before and after an upload of more indices than this, although that waits for the device.
const LARGE_UPLOAD_INDICES: usize = 1 << 16;

pub struct GpuAssets {
    pub shared: Arc<SharedImages>,
    meshes: Cache<Geometry, VertexOrder, Arc<GpuMesh>>,
    materials: Cache<Material, MaterialOptions, Arc<GpuMaterial>>,
    /// The opaque and the translucent part of each material that has both.
    material_parts: Cache<Material, (), [Arc<Material>; 2]>,
    textures: Textures,
    light_cookies: LightCookies,
    last_ibl: Option<Arc<Ibl>>,
    last_scene: Option<CachedScene>,
}

struct CachedScene {
    /// The identity of the scene graph that it was made from.
    graph: Weak<()>,
    key: SceneKey,
    uploaded: UploadedScene,
}

/// A scene on the device, with what is derived from it once and not for each frame.
#[derive(Clone)]
pub struct UploadedScene {
    pub scene: Arc<GpuScene>,
    pub cull_buffers: LazyCullBuffers,
    pub has_render_textures: bool,
}

/// Everything that a [`GpuScene`] depends on, apart from its graph.
#[derive(Clone, Copy, PartialEq)]
struct SceneKey {
    time: Option<f64>,
    light_scale: f32,
    /// This is `None` for a scene with no billboards, so that a moving camera does not rebuild it.
    billboard_camera: Option<Camera>,
    /// Likewise, this is `None` unless the host has to tessellate a mesh.
    tessellation: Option<TessellationRate>,
    settings: SceneSettings,
    material_options: MaterialOptions,
    is_traced: bool,
    optimizes_vertex_cache: bool,
    /// Whether a wireframe has to be drawn without a geometry shader.
    needs_unindexed_triangles: bool,
}

impl GpuAssets {
    pub fn new(gpu: &mut Gpu) -> Result<Self> {
        Ok(Self {
            shared: Arc::new(SharedImages::new(gpu)?),
            meshes: Cache::default(),
            materials: Cache::default(),
            material_parts: Cache::default(),
            textures: Textures::default(),
            light_cookies: LightCookies::default(),
            last_ibl: None,
            last_scene: None,
        })
    }

    /// The prefiltered environment, unless the scene has none. Only the last one is kept.
    pub fn ibl(&mut self, gpu: &mut Gpu, environment: &Environment) -> Result<Option<Arc<Ibl>>> {
        if !self.last_ibl.as_ref().is_some_and(|last| last.source.is_same(&environment.0)) {
            self.last_ibl = Ibl::new(gpu, &environment.0)?.map(Arc::new);
        }
        Ok(self.last_ibl.clone())
    }

    pub fn light_cookies(&mut self, gpu: &mut Gpu, scene: &Scene) -> Result<Option<Image>> {
        self.light_cookies.get(gpu, &scene.graph.cookies)
    }

    /// Poses the scene and uploads whatever is new in it. A scene that has not changed costs nothing.
    pub fn scene(&mut self, gpu: &mut Gpu, desc: &FrameDesc) -> Result<UploadedScene> {
        let graph = &desc.scene.graph;
        let last = self.last_scene.take().filter(|last| last.graph.as_ptr() == Arc::as_ptr(&graph.identity));
        let has_billboards = match &last {
            Some(last) => last.key.billboard_camera.is_some(),
            None => graph.nodes.iter().any(|node| node.billboard.is_some()),
        };
        let settings = scene_settings(desc.settings, gpu.device());
        let mut primitives = graph.nodes.iter().flat_map(|node| &node.mesh).flat_map(|mesh| &mesh.primitives);
        // The ray tracers displace meshes by themselves, so only their AOVs need this.
        let tessellation = Some(TessellationRate::new(desc)).filter(|_| {
            settings.in_vertex_stage.has(MeshKey::DISPLACED)
                && settings.tessellation != TessellationTechnique::None
                && (!desc.settings.is_traced() || !desc.aovs.is_empty())
                && primitives.any(|primitive| primitive.material.displacement != 0.0)
        });
        // A scene that has its maps keeps them, so that the frames with and without AOVs share it.
        let omits_maps = desc.settings.is_traced()
            && desc.aovs.is_empty()
            && last.as_ref().is_none_or(|last| last.key.material_options.omits_maps);
        let key = SceneKey {
            time: desc.time,
            light_scale: desc.light_scale,
            billboard_camera: has_billboards.then_some(desc.billboard_camera),
            tessellation,
            settings,
            material_options: MaterialOptions { omits_maps, ..MaterialOptions::new(desc.settings) },
            is_traced: desc.settings.is_traced(),
            optimizes_vertex_cache: desc.settings.batching.vertex_cache,
            needs_unindexed_triangles: desc.settings.geometry.wireframe && gpu.device().features().geometry_shader == 0,
        };
        if let Some(last) = last.filter(|last| last.key == key) {
            return Ok(self.last_scene.insert(last).uploaded.clone());
        }
        self.meshes.evict_dropped();
        self.material_parts.evict_dropped();
        self.materials.evict_dropped();
        self.textures.evict_dropped();

        let mut pose = pose_scene(desc);
        tessellation.inspect(|rate| rate.tessellate(&mut pose.instances));
        if !key.is_traced {
            self.split_opaque_parts(&mut pose.instances);
        }
        self.upload(gpu, &pose.instances, &key)?;
        let scene = Arc::new(GpuScene::new(pose, &desc.scene.emitters, &settings, |instance| {
            let mesh = self.meshes.get(&instance.primitive.geometry, key.vertex_order(instance));
            let material = self.materials.get(&instance.primitive.material, key.material_options);
            let (mesh, material) = mesh.cloned().zip(material.cloned()).expect("every instance has been uploaded");
            let deformed = instance.deformation.as_ref().map(|_| mesh.deformed_streams().map(Box::new)).transpose()?;
            Ok((material.key, GpuResources { mesh, material, deformed }))
        })?);
        let has_render_textures =
            scene.first_of_each_batch().any(|object| object.resources.material.has_render_textures());
        let uploaded = UploadedScene { scene, cull_buffers: LazyCullBuffers::default(), has_render_textures };
        self.last_scene = Some(CachedScene { graph: Arc::downgrade(&graph.identity), key, uploaded: uploaded.clone() });
        Ok(uploaded)
    }

    /// Replaces each instance that is blended but mostly opaque with one for either part of its material.
    fn split_opaque_parts(&mut self, instances: &mut Vec<Instance>) {
        let mut translucent_parts = Vec::new();
        for instance in instances.iter_mut().filter(|instance| instance.primitive.material.has_opaque_parts) {
            let whole = instance.primitive.material.clone();
            let parts = self.material_parts.get(&whole, ()).cloned().unwrap_or_else(|| split_material(&whole));
            self.material_parts.insert(&whole, (), parts.clone());
            let mut translucent = instance.clone();
            [instance.primitive.to_mut().material, translucent.primitive.to_mut().material] = parts;
            translucent_parts.push(translucent);
        }
        instances.extend(translucent_parts);
    }

    fn upload(&mut self, gpu: &mut Gpu, instances: &[Instance], key: &SceneKey) -> Result<()> {
        let materials = self
            .materials
            .missing(instances.iter().map(|instance| (&instance.primitive.material, key.material_options)));
        let meshes = self
            .meshes
            .missing(instances.iter().map(|instance| (&instance.primitive.geometry, key.vertex_order(instance))));
        // Meshes that the host tessellates come anew with every camera, and should not stall each frame.
        let is_large = key.tessellation.is_none()
            && meshes.iter().map(|(geometry, _)| geometry.indices.len()).sum::<usize>() > LARGE_UPLOAD_INDICES;
        if is_large {
            gpu.free_staging_memory()?;
        }
        if !key.material_options.omits_maps {
            self.textures.upload(gpu, &Vec::from_iter(materials.iter().map(|&(material, _)| &**material)))?;
        }

        let mut meshes = meshes.into_iter().peekable();
        while meshes.peek().is_some() {
            let mut frame = gpu.frame()?;
            let mut staged_bytes = 0;
            while let Some((geometry, order)) = meshes.next_if(|_| staged_bytes < UPLOAD_CHUNK_BYTES) {
                let mesh = GpuMesh::upload(&mut frame, geometry, order)?;
                staged_bytes += mesh.byte_count;
                self.meshes.insert(geometry, order, Arc::new(mesh));
            }
            frame.submit()?;
        }
        if !materials.is_empty() {
            let mut frame = gpu.frame()?;
            for (material, options) in materials {
                let uploaded = GpuMaterial::upload(&mut frame, material, options, &self.textures, &self.shared)?;
                self.materials.insert(material, options, Arc::new(uploaded));
            }
            frame.submit()?;
        }
        if is_large { gpu.free_staging_memory() } else { Ok(()) }
    }
}

/// Adds the fallbacks for the shader stages that the device lacks.
fn scene_settings(settings: &Settings, device: &Device) -> SceneSettings {
    let has_geometry_shader = device.features().geometry_shader != 0;
    let has_point_size =
        device.features().large_points != 0 && settings.points.size <= device.limits().point_size_range[1];
    let draws_points =
        if settings.points.sprites { has_geometry_shader } else { has_point_size || settings.points.size == 1.0 };
    let in_vertex_stage =
        MeshKey::DISPLACED.when(device.features().tessellation_shader == 0) | MeshKey::POINTS.when(!draws_points);
    SceneSettings { copies: has_geometry_shader, in_vertex_stage, ..SceneSettings::new(settings) }
}

impl SceneKey {
    fn vertex_order(&self, instance: &Instance) -> VertexOrder {
        let (geometry, material) = (&instance.primitive.geometry, &instance.primitive.material);
        let in_vertex_stage = self.settings.in_vertex_stage;
        match geometry.topology {
            Topology::Points if in_vertex_stage.has(MeshKey::POINTS) => VertexOrder::Unindexed,
            Topology::Triangles if self.needs_unindexed_triangles => VertexOrder::Unindexed,
            // A blended mesh keeps the order of its triangles, because that order shows in the picture.
            _ if self.optimizes_vertex_cache && material.alpha != AlphaMode::Blend => VertexOrder::VertexCache,
            _ => VertexOrder::Source,
        }
    }
}
