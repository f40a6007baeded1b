#version 450
// The deferred lighting pass for a G-buffer with 4x MSAA.
#define SAMPLER sampler2DMS
#define SAMPLES 4
#include "passes/deferred/lighting.glsl"
