// The steps that passes/bloom.comp can be specialized to.
const uint BLOOM_THRESHOLD = 0u;
const uint BLOOM_DOWN = 1u;
const uint BLOOM_UP = 2u;
