#version 450
// Depth peeling for a single-sampled target.
#define SAMPLER sampler2D
#define SAMPLE 0
#include "passes/transparency/peel.glsl"
