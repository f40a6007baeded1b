// Pairs of Owen-scrambled Sobol numbers, shuffled anew for each use (Burley 2020). Neighbouring pixels take
// neighbouring runs of one sequence, which pushes their error into fine grain (Ahmed and Wonka 2020).
#ifndef RAYTRACE_RANDOM
#define RAYTRACE_RANDOM

struct Sequence {
    uint index;
    uint seed;
};

uint hashed(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

// Flips each bit by a hash of the bits below it (Laine and Karras 2011, with the constants of Vegdahl 2021).
uint scrambled_upward(uint x, uint seed) {
    x ^= x * 0x3d20adeau;
    x = (x + seed) * (seed >> 16 | 1u);
    x ^= x * 0x05526c56u;
    return x ^ x * 0x53a22864u;
}

// There may be up to 2^20 samples, which leaves 12 bits for the pixel's place on a Z curve through its tile.
Sequence sequence_of(uvec2 pixel, uint sample_index, uint sample_count, uint seed) {
    uvec2 spread = pixel & 63u;
    spread = (spread | spread << 4) & 0x0f0fu;
    spread = (spread | spread << 2) & 0x3333u;
    spread = (spread | spread << 1) & 0x5555u;
    uint first = (spread.x | spread.y << 1) << (findMSB(sample_count - 1u) + 1);
    return Sequence(first + sample_index, hashed(hashed(seed) + (pixel.x >> 6 | pixel.y >> 6 << 16)));
}

// From 0 to just under 1. Different dimensions are independent.
vec2 random_pair(Sequence sequence, uint dimension) {
    uint seed = hashed(sequence.seed + dimension * 0x9e3779b9u);
    uint first = bitfieldReverse(scrambled_upward(bitfieldReverse(sequence.index), seed));
    // Sobol's second matrix is Pascal's triangle modulo 2, which factors into five shifts.
    uint second = first ^ first >> 1 & 0x55555555u;
    second ^= second >> 2 & 0x33333333u;
    second ^= second >> 4 & 0x0f0f0f0fu;
    second ^= second >> 8 & 0x00ff00ffu;
    second ^= second >> 16;
    uvec2 bits = uvec2(scrambled_upward(first, hashed(seed + 1u)), scrambled_upward(second, hashed(seed + 2u)));
    return vec2(bitfieldReverse(bits) >> 8) * exp2(-24.0);
}

#endif
