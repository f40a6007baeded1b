#version 450
#include "passes/depth.glsl"
