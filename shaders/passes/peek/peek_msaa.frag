#version 450
#define SAMPLER sampler2DMS
#include "passes/peek/peek.glsl"
