#version 450
// Copies a single-sampled image for the viewer's image inspector.
#define SAMPLER sampler2D
#include "viewer/inspect_image.glsl"
