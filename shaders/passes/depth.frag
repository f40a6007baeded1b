#version 450
// Depth alone, for shadows. What lets light through is drawn with holes, which filtering turns into a paler shadow.
#include "interface/mesh_fragment.glsl"
#include "lib/sampling.glsl"

void main() {
    Surface surface = fragment_surface();
    if (HAS(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION)) {
        // Even clear glass reflects some light and bends more away, so it keeps a faint shadow.
        float clarity = surface.transmission * (1.0 - surface.metallic) * min(luminance(surface.base_color), 0.75);
        if (4.0 * surface.alpha * (1.0 - clarity) < float(bayer2(uvec2(gl_FragCoord.xy))) + 0.5) discard;
    }
}
