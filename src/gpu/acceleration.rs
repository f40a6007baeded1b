//! The acceleration structures of `VK_KHR_ray_query`, and what they are built over.
//!
//! A structure lives in a buffer, so the tracker orders its builds and its reads like any other access to that buffer.

use std::borrow::Cow;
use std::sync::Arc;

use ash::vk::{self, BufferUsageFlags as Usage, BuildAccelerationStructureFlagsKHR as BuildFlags};
use ash::{khr, vk::Packed24_8};
use glam::{Mat4, Vec3};
use parking_lot::Mutex;

use super::access::Access;
use super::barriers::PassAccesses;
use super::buffer::Buffer;
use super::device::{DeferredObject, Device, Owned};
use super::error::VkResultExt;
use crate::Result;

/// A bottom-level (BLAS) or top-level (TLAS) acceleration structure. Clones share it.
#[derive(Clone)]
pub struct AccelerationStructure(pub(super) Arc<Shared>);

pub(super) struct Shared {
    handle: Owned<vk::AccelerationStructureKHR>,
    /// Structures that were created together share a buffer, so that a TLAS needs few barriers.
    pub(super) buffer: Buffer,
    address: vk::DeviceAddress,
    pub(super) built: Mutex<Built>,
}

/// What the last build or refit has left.
#[derive(Default)]
pub(super) struct Built {
    pub(super) refit_count: u32,
    /// The BLASes that a TLAS refers to, and one slice of each buffer that holds any.
    blases: Vec<AccelerationStructure>,
    pub(super) blas_buffers: Vec<Buffer>,
}

/// What a structure is built over. Instances give a TLAS, and the others a BLAS.
pub enum Primitives {
    Triangles(Vec<[Vec3; 3]>),
    /// The minimum and the maximum corner of each procedural shape.
    Boxes(Vec<[Vec3; 2]>),
    Instances(Vec<TlasInstance>),
}

pub struct TlasInstance {
    pub blas: AccelerationStructure,
    pub world_from_object: Mat4,
    /// Shaders can read these two numbers of 24 bits at a hit.
    pub custom_index: u32,
    pub record_offset: u32,
    /// A ray sees the instance if its cull mask has any of these bits.
    pub mask: u8,
    pub flags: vk::GeometryInstanceFlagsKHR,
}

/// How a structure is treated after its first build.
#[derive(Clone, Copy, PartialEq)]
pub enum BuildUsage {
    Compacted,
    Refitted,
}

/// The description of one build, which a command keeps until it is encoded.
pub struct Build {
    geometry: vk::AccelerationStructureGeometryKHR<'static>,
    primitive_count: u32,
    /// Its pointer to the geometry is filled in when it is used.
    pub(super) info: vk::AccelerationStructureBuildGeometryInfoKHR<'static>,
}

impl Primitives {
    pub fn count(&self) -> usize {
        match self {
            Self::Triangles(triangles) => triangles.len(),
            Self::Boxes(boxes) => boxes.len(),
            Self::Instances(instances) => instances.len(),
        }
    }

    pub(super) fn bytes(&self) -> Cow<'_, [u8]> {
        match self {
            Self::Triangles(triangles) => bytemuck::cast_slice(triangles).into(),
            Self::Boxes(boxes) => bytemuck::cast_slice(boxes).into(),
            Self::Instances(instances) => instances.iter().flat_map(TlasInstance::bytes).collect(),
        }
    }

    pub(super) fn level(&self) -> vk::AccelerationStructureTypeKHR {
        match self {
            Self::Instances(_) => vk::AccelerationStructureTypeKHR::TOP_LEVEL,
            _ => vk::AccelerationStructureTypeKHR::BOTTOM_LEVEL,
        }
    }

    /// Describes a build from a copy of [`Self::bytes`] at `device_address`.
    pub(super) fn build(&self, usage: BuildUsage, device_address: vk::DeviceAddress) -> Build {
        use vk::{AccelerationStructureGeometryDataKHR as Data, GeometryTypeKHR as Type};
        let data = vk::DeviceOrHostAddressConstKHR { device_address };
        let primitive_count = self.count() as u32;
        let (geometry_type, geometry) = match self {
            Self::Triangles(_) => {
                let triangles = vk::AccelerationStructureGeometryTrianglesDataKHR::default()
                    .vertex_format(vk::Format::R32G32B32_SFLOAT)
                    .vertex_data(data)
                    .vertex_stride(size_of::<Vec3>() as u64)
                    .max_vertex((3 * primitive_count).saturating_sub(1))
                    .index_type(vk::IndexType::NONE_KHR);
                (Type::TRIANGLES, Data { triangles })
            }
            Self::Boxes(_) => {
                let aabbs = vk::AccelerationStructureGeometryAabbsDataKHR::default().data(data);
                (Type::AABBS, Data { aabbs: aabbs.stride(size_of::<[Vec3; 2]>() as u64) })
            }
            Self::Instances(_) => {
                let instances = vk::AccelerationStructureGeometryInstancesDataKHR::default().data(data);
                (Type::INSTANCES, Data { instances })
            }
        };
        let later =
            if usage == BuildUsage::Compacted { BuildFlags::ALLOW_COMPACTION } else { BuildFlags::ALLOW_UPDATE };
        let info = vk::AccelerationStructureBuildGeometryInfoKHR::default().ty(self.level());
        Build {
            geometry: vk::AccelerationStructureGeometryKHR::default().geometry_type(geometry_type).geometry(geometry),
            primitive_count,
            info: info.flags(BuildFlags::PREFER_FAST_TRACE | later),
        }
    }
}

impl TlasInstance {
    fn bytes(&self) -> [u8; size_of::<vk::AccelerationStructureInstanceKHR>()] {
        let rows = self.world_from_object.transpose().to_cols_array();
        let instance = vk::AccelerationStructureInstanceKHR {
            transform: vk::TransformMatrixKHR { matrix: std::array::from_fn(|index| rows[index]) },
            instance_custom_index_and_mask: Packed24_8::new(self.custom_index, self.mask),
            instance_shader_binding_table_record_offset_and_flags: Packed24_8::new(
                self.record_offset,
                self.flags.as_raw() as u8,
            ),
            acceleration_structure_reference: vk::AccelerationStructureReferenceKHR {
                device_handle: self.blas.0.address,
            },
        };
        // SAFETY: the struct is plain numbers with no padding.
        unsafe { std::mem::transmute(instance) }
    }
}

impl Build {
    fn info(&self) -> vk::AccelerationStructureBuildGeometryInfoKHR<'_> {
        self.info.geometries(std::slice::from_ref(&self.geometry))
    }

    /// # Safety
    /// `buffer` must be recording, and the builds' structures, inputs and scratch memory must be alive.
    pub unsafe fn encode(builds: &[Self], device: &Device, buffer: vk::CommandBuffer) {
        let infos = Vec::from_iter(builds.iter().map(Self::info));
        let range = |build: &Self| {
            [vk::AccelerationStructureBuildRangeInfoKHR::default().primitive_count(build.primitive_count)]
        };
        let ranges = Vec::from_iter(builds.iter().map(range));
        let ranges = Vec::from_iter(ranges.iter().map(|range| &range[..]));
        // SAFETY: the caller upholds this function's contract, and each build has one geometry and one range.
        unsafe { device.acceleration().cmd_build_acceleration_structures(buffer, &infos, &ranges) };
    }
}

impl AccelerationStructure {
    pub(super) fn raw(&self) -> vk::AccelerationStructureKHR {
        self.0.handle.raw
    }

    /// Declares a read of the structure, and of the BLASes that it refers to.
    pub(super) fn declare_read(&self, access: Access, accesses: &mut PassAccesses) {
        accesses.buffer(&self.0.buffer, access);
        self.0.built.lock().blas_buffers.iter().for_each(|buffer| _ = accesses.buffer(buffer, access));
    }
}

impl Device {
    /// # Panics
    /// If the device has no ray queries.
    pub(super) fn acceleration(&self) -> &khr::acceleration_structure::Device {
        self.acceleration.as_ref().expect("acceleration structures are made only on a device with ray queries")
    }

    pub(super) fn build_sizes(&self, build: &Build) -> vk::AccelerationStructureBuildSizesInfoKHR<'static> {
        let mut sizes = vk::AccelerationStructureBuildSizesInfoKHR::default();
        let on_device = vk::AccelerationStructureBuildTypeKHR::DEVICE;
        // SAFETY: there is one count for the one geometry, and this query ignores all addresses.
        unsafe {
            let functions = self.acceleration();
            functions.get_acceleration_structure_build_sizes(
                on_device,
                &build.info(),
                &[build.primitive_count],
                &mut sizes,
            );
        }
        sizes
    }

    /// Creates empty structures of these sizes, in one buffer.
    pub(super) fn acceleration_structures(
        self: &Arc<Self>,
        name: &str,
        level: vk::AccelerationStructureTypeKHR,
        sizes: &[u64],
    ) -> Result<Vec<AccelerationStructure>> {
        let usage = Usage::ACCELERATION_STRUCTURE_STORAGE_KHR | Usage::SHADER_DEVICE_ADDRESS;
        let storage = self.buffer(name, aligned_total(sizes), usage)?;
        let create = |buffer: Buffer| {
            let info = vk::AccelerationStructureCreateInfoKHR::default().ty(level);
            let info = info.buffer(buffer.raw()).offset(buffer.offset()).size(buffer.size());
            // SAFETY: the range lies inside the buffer, at a multiple of 256 bytes.
            let raw = unsafe { self.acceleration().create_acceleration_structure(&info, None) };
            let handle =
                self.own(raw.context(format_args!("creating {name}"))?, DeferredObject::AccelerationStructure, name);
            let info = vk::AccelerationStructureDeviceAddressInfoKHR::default().acceleration_structure(handle.raw);
            // SAFETY: the structure's buffer is bound to memory and has a device address.
            let address = unsafe { self.acceleration().get_acceleration_structure_device_address(&info) };
            Ok(AccelerationStructure(Arc::new(Shared { handle, buffer, address, built: Mutex::default() })))
        };
        aligned_slices(&storage, sizes).map(create).collect()
    }
}

pub(super) fn aligned_total(sizes: &[u64]) -> u64 {
    sizes.iter().map(|size| size.next_multiple_of(Buffer::ALIGNMENT)).sum()
}

/// Divides a buffer of [`aligned_total`] bytes. No device asks for more alignment of a structure, an input or scratch
/// memory.
pub(super) fn aligned_slices<'a>(buffer: &'a Buffer, sizes: &'a [u64]) -> impl Iterator<Item = Buffer> + 'a {
    sizes.iter().scan(0, |end, &size| {
        let start = std::mem::replace(end, *end + size.next_multiple_of(Buffer::ALIGNMENT));
        Some(buffer.slice(start, size))
    })
}

impl Built {
    pub(super) fn over(primitives: &Primitives, refit_count: u32) -> Self {
        let mut built = Self { refit_count, ..Self::default() };
        if let Primitives::Instances(instances) = primitives {
            built.blases.extend(instances.iter().map(|instance| instance.blas.clone()));
            built.blases.sort_unstable_by_key(|blas| (blas.0.buffer.raw(), blas.raw()));
            built.blases.dedup_by_key(|blas| blas.raw());
            let by_buffer = built.blases.chunk_by(|a, b| a.0.buffer.raw() == b.0.buffer.raw());
            built.blas_buffers.extend(by_buffer.map(|blases| blases[0].0.buffer.clone()));
        }
        built
    }
}
