#version 450
#define SAMPLER sampler2D
#define SAMPLES 1
#include "passes/deferred/lighting.glsl"
