#version 450
// The wireframe overlay, with barycentrics from the vertex shader.
#include "passes/overlays/wireframe_fragment.glsl"
