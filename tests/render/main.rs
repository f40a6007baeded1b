//! Compares the real shaders with answers worked out on paper, and techniques with each other. Every test runs under
//! core and synchronization validation, and fails on any message or leak.

mod aovs;
mod combinations;
mod common;
mod culling;
mod debug_views;
mod deferred;
mod deformation;
mod devices;
mod display;
mod environment;
mod fault_injection;
mod furnace;
mod geometry;
mod library;
mod lighting;
mod long;
mod messages;
mod mixed_scene;
mod models;
mod occlusion;
mod operations;
mod phong;
mod raytracing;
mod reflections;
#[path = "../support/resident.rs"]
mod resident;
mod sampling;
mod shadows;
mod soak;
mod software;
mod stages;
mod sweep;
mod textures;
mod texturing;
mod tiling;
mod tone_curves;
mod transmission;
mod transparency;
mod whole;
