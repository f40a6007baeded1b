#version 450
#define SAMPLER sampler2DMS
#define SAMPLES 4
#include "passes/tonemap/tonemap.glsl"
