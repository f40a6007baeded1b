#version 450
// Depth peeling for a multisampled target. It runs once per sample.
#define SAMPLER sampler2DMS
#define SAMPLE gl_SampleID
#include "passes/transparency/peel.glsl"
