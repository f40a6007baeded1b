// The depth by which multisampled depth peeling orders surfaces. A shader cannot read the depth that the rasteriser
// gives a sample, since even under sample shading gl_FragCoord may be that of the pixel's centre. The passes therefore
// compute it themselves, all in the same way.

// Returns the depth at each of the four standard sample locations. Other locations would only shift the line where two
// surfaces cross, by less than a pixel. A fixed-point format's `depth_step` rounds the result, so that storing it does
// not change the order.
vec4 sample_depths(float depth_step) {
    const vec4 X = vec4(-0.125, 0.375, -0.375, 0.125);
    const vec4 Y = vec4(-0.375, -0.125, 0.125, 0.375);
    precise vec4 depths = saturate(gl_FragCoord.z + X * dFdxFine(gl_FragCoord.z) + Y * dFdyFine(gl_FragCoord.z));
    return depth_step == 0.0 ? depths : floor(depths / (4.0 * depth_step)) * 4.0 * depth_step;
}
