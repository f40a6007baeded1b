#version 450
#include "interface/mesh_vertex.glsl"
