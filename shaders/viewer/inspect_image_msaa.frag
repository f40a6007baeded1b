#version 450
// Copies a multisampled image for the viewer's image inspector.
#define SAMPLER sampler2DMS
#include "viewer/inspect_image.glsl"
