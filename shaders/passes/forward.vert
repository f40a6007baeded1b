#version 450
#include "passes/forward_vertex.glsl"
