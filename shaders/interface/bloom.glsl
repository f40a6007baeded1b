const uint BLOOM_FIRST = 0u;
const uint BLOOM_DOWN = 1u;
const uint BLOOM_UP = 2u;
