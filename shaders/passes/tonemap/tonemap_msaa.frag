#version 450
// The tone mapping pass for an image with 4x MSAA, which it also resolves.
#define SAMPLER sampler2DMS
#define SAMPLES 4
#include "passes/tonemap/tonemap.glsl"
