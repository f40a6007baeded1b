#version 450
// Packs a surface into the G-buffer.
#include "interface/mesh_fragment.glsl"
#include "lib/gbuffer.glsl"

layout(constant_id = 3) const bool PHONG = false;

layout(location = 0) out vec4 radiance;
layout(location = 1) out vec4 color;
layout(location = 2) out vec4 normals;
layout(location = 3) out vec4 gloss;

void main() {
    Surface surface = fragment_surface();
    Texels texels = pack_surface(surface, PHONG);
    radiance = vec4(min(surface.emissive, MOST_RADIANCE), 1.0);
    color = texels.color;
    normals = texels.normals;
    gloss = texels.gloss;
}
