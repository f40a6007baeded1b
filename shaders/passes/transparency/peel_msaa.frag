#version 450
#define SAMPLER sampler2DMS
#define SAMPLE gl_SampleID
#include "passes/transparency/peel.glsl"
