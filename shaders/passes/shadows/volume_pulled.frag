#version 450
// Does what the feature depthClamp would do.

layout(location = 0) in vec2 clip_zw;

void main() { gl_FragDepth = clamp(clip_zw.x / max(clip_zw.y, 1e-30), 0.0, 1.0); }
