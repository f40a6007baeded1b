//! Generated from `shaders/` by build.rs: a struct per GLSL block, and a module per program with its `Bindings`
//! and `Constants`.

#![allow(dead_code, unused_mut, unused_variables, clippy::all)]

use ash::vk;

use super::acceleration::AccelerationStructure;
use super::access::StorageAccess;
use super::block::{Block, SpecConstant, write_array};
use super::buffer::{Buffer, Uniform};
use super::descriptor::{Descriptor, ProgramBindings, SetBindings};
use super::image::{Image, Sampled};
use super::program::{Binding, ConstantValues, DescriptorKind, Program, SetLayout, ShaderCode, Specialization};
use super::sampler::Sampler;

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
