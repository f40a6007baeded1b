#version 450
// The tone mapping pass for a single-sampled image.
#define SAMPLER sampler2D
#define SAMPLES 1
#include "passes/tonemap/tonemap.glsl"
