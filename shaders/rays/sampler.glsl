// The ray tracer's sampler: 2D Owen-scrambled Sobol points, shuffled independently for each pair of dimensions (Burley
// 2020). Adjacent pixels take adjacent ranges of one sequence, which distributes their error as blue noise (Ahmed and
// Wonka 2020).
#ifndef RAYS_SAMPLER
#define RAYS_SAMPLER

struct SobolSampler {
    uint index;
    uint seed;
};

// This is Chris Wellons's lowbias32 hash.
uint hash_uint(uint x) {
    x = (x ^ x >> 16) * 0x7feb352du;
    x = (x ^ x >> 15) * 0x846ca68bu;
    return x ^ x >> 16;
}

// Flips each bit by a hash of the bits below it, which is an Owen scramble of the bit-reversed number (Laine and Karras
// 2011, with the constants of Vegdahl 2021).
uint laine_karras_permutation(uint x, uint seed) {
    x ^= x * 0x3d20adeau;
    x = (x + seed) * (seed >> 16 | 1u);
    x ^= x * 0x05526c56u;
    return x ^ x * 0x53a22864u;
}

// There may be up to 2^20 samples per pixel, which leaves 12 bits for the pixel's Morton code within its 64x64 tile.
// Each tile has its own seed, and so has each further range for a pixel that takes more than sample_count samples.
SobolSampler make_sampler(uvec2 pixel, uint sample_index, uint sample_count, uint seed) {
    uvec2 morton = pixel & 63u;
    morton = (morton | morton << 4) & 0x0f0fu;
    morton = (morton | morton << 2) & 0x3333u;
    morton = (morton | morton << 1) & 0x5555u;
    int range_bits = findMSB(sample_count - 1u) + 1;
    uint index = (morton.x | morton.y << 1) << range_bits | sample_index & (1u << range_bits) - 1u;
    uint tile = pixel.x >> 6 | pixel.y >> 6 << 16;
    return SobolSampler(index, hash_uint(hash_uint(seed) + tile) + (sample_index >> range_bits) * 0x632be5abu);
}

// Returns a point in [0, 1)^2. Different values of `dimension` give independent points.
vec2 sample_2d(SobolSampler sobol, uint dimension) {
    // This is 2^32 divided by the golden ratio.
    const uint SEED_STEP = 0x9e3779b9u;
    uint seed = hash_uint(sobol.seed + dimension * SEED_STEP);
    // The shuffled index is also the first Sobol coordinate, with its bits reversed.
    uint first = bitfieldReverse(laine_karras_permutation(bitfieldReverse(sobol.index), seed));
    // Sobol's second generator matrix is Pascal's triangle modulo 2, which factors into five shifts.
    uint second = first ^ first >> 1 & 0x55555555u;
    second ^= second >> 2 & 0x33333333u;
    second ^= second >> 4 & 0x0f0f0f0fu;
    second ^= second >> 8 & 0x00ff00ffu;
    second ^= second >> 16;
    uvec2 bits = uvec2(laine_karras_permutation(first, hash_uint(seed + 1u)),
                       laine_karras_permutation(second, hash_uint(seed + 2u)));
    return vec2(bitfieldReverse(bits) >> 8) * exp2(-24.0);
}

#endif
