#version 450
// The deferred lighting pass for a single-sampled G-buffer.
#define SAMPLER sampler2D
#define SAMPLES 1
#include "passes/deferred/lighting.glsl"
