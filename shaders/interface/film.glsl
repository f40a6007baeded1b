// The layers of the film. Each holds sums over a pixel's samples.
//
// The samples fall into two halves. A "signed" sum adds one half and subtracts the other, so its square estimates the
// variance of the plain sum, including what stratification has gained.
#ifndef INTERFACE_FILM
#define INTERFACE_FILM

// The premultiplied radiance, and the coverage.
const uint FILM_RADIANCE = 0u;
// The sample count, the signed luminance, the sum of FILM_GEOMETRY's weights, and specular_blur under those weights.
const uint FILM_STATISTICS = 1u;
const uint FILM_PLAIN_LAYERS = 2u;

// The other layers are for the denoiser. This one has the normal of the first rough surface, and the distance to it.
const uint FILM_GEOMETRY = 2u;
// The signals are the parts of the radiance that are filtered, each apart from the others. They and their albedos have
// their signed luminance in w.
const uint FILM_DIRECT_DIFFUSE = 3u;
const uint FILM_INDIRECT_DIFFUSE = 4u;
const uint FILM_SPECULAR = 5u;
const uint FILM_DIFFUSE_ALBEDO = 6u;
const uint FILM_SPECULAR_ALBEDO = 7u;
const uint FILM_SIGNAL_LAYERS = 8u;
const uint SIGNAL_COUNT = 3u;

// A shadow catcher adds one more signal, which is its opacity. Its coverage stands for the albedo.
const uint FILM_CATCHER_OPACITY = 8u;
const uint FILM_CATCHER_COVERAGE = 9u;
// The background that the catcher covers.
const uint FILM_CATCHER_BACKGROUND = 10u;
const uint FILM_MAX_LAYERS = 11u;

// In the signed luminance of FILM_STATISTICS, a background that is composited later counts as this bright.
const float UNCOVERED_LUMINANCE = 0.5;

int signal_layer(uint signal) {
    return int(signal < SIGNAL_COUNT ? FILM_DIRECT_DIFFUSE + signal : FILM_CATCHER_OPACITY);
}

int albedo_layer(uint signal) {
    return int(signal < SIGNAL_COUNT ? FILM_DIFFUSE_ALBEDO + signal / 2u : FILM_CATCHER_COVERAGE);
}

// Between each power of two and the next, the first half of the samples is positive and the second negative. Each run
// is then stratified by itself, and the halves are equal at every power of two.
float sample_sign(uint index) {
    return (index >> max(findMSB(index) - 1, 0) & 1u) == 0u ? 1.0 : -1.0;
}

// Returns the sum of sample_sign over the first `count` samples.
float signed_count(uint count) {
    uint power = 1u << findMSB(count);
    return count == 1u ? 1.0 : float(min(count - power, 2u * power - count));
}

#endif
