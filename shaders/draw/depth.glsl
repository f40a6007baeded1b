// The body of the depth-only fragment shaders. A surface that transmits light is dithered with a 2x2 Bayer matrix, and
// shadow filtering turns the holes into a lighter shadow.
#include "interface/mesh_fragment.glsl"
#include "lib/sampling.glsl"

void main() {
    Surface surface = fragment_surface();
    if (HAS_MATERIAL(MATERIAL_ALPHA_BLEND | MATERIAL_TRANSMISSION)
        && 4.0 * shadow_transmittance(surface) > float(bayer2(uvec2(gl_FragCoord.xy))) + 0.5) {
        discard;
    }
}
