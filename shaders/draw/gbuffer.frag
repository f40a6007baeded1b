#version 450
// The geometry pass of deferred shading. It packs a surface into the G-buffer, and writes its emission as radiance.
#include "interface/mesh_fragment.glsl"
#include "lib/gbuffer.glsl"

layout(constant_id = 16) const bool PHONG = false;

layout(location = 0) out vec4 radiance;
layout(location = 1) out vec4 color;
layout(location = 2) out vec4 normals;
layout(location = 3) out vec4 material_parameters;

void main() {
    Surface surface = fragment_surface();
    GBufferTexels texels = pack_gbuffer(surface, PHONG);
    radiance = vec4(min(surface.emissive, MAX_RADIANCE), 1.0);
    color = texels.color;
    normals = texels.normals;
    material_parameters = texels.material;
}
