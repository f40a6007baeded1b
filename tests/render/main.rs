//! The real shaders against answers worked out on paper, and techniques against each other. Every test runs under
//! core and synchronization validation, and fails on any message or leak.

mod classic;
mod combinations;
mod culling;
mod debug_views;
mod deferred;
mod deformation;
mod devices;
mod display;
mod environment;
mod faults;
mod furnace;
mod geometry;
mod library;
mod lighting;
mod medley;
mod occlusion;
mod operations;
mod outputs;
mod raytracing;
mod reflections;
#[path = "../support/resident.rs"]
mod resident;
mod rig;
mod sampling;
mod shadows;
mod soak;
mod software;
mod stages;
mod sweep;
mod textures;
mod texturing;
mod transparency;
mod whole;
