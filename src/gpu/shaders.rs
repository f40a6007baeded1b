//! Generated from `shaders/` by build.rs: a struct per GLSL block, and a module per program with its `Bindings`
//! and `Constants`.

#![allow(dead_code, unused_mut, unused_variables, clippy::all)]

use ash::vk;

use super::access::Storage;
use super::block::{Block, Word, write_array};
use super::descriptor::Descriptor;
use super::program::{Binding, Code, Kind, Program, ProgramBindings, SetBindings, SetLayout, Specialization};
use super::{Buffer, Image, Sampled, Uniform};

include!(concat!(env!("OUT_DIR"), "/shaders.rs"));
