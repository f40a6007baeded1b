#version 450
// The wireframe overlay, with barycentrics from a geometry shader.
#include "passes/overlays/wireframe_fragment.glsl"
