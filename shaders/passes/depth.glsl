// Depth alone. What lets light through is drawn with holes, which filtering turns into a paler shadow.
#include "interface/mesh_fragment.glsl"
#include "lib/sampling.glsl"

void main() {
    Surface surface = fragment_surface();
    if (HAS(FEATURE_ALPHA_BLEND | FEATURE_TRANSMISSION) && 4.0 * clarity(surface) > float(bayer2(uvec2(gl_FragCoord.xy))) + 0.5) discard;
}
