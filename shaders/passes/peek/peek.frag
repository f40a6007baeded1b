#version 450
#define SAMPLER sampler2D
#include "passes/peek/peek.glsl"
