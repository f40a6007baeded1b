// The tone mapping curves that the tonemap pass can be specialized to.
const uint CURVE_NONE = 0u;
const uint CURVE_NEUTRAL = 1u;
const uint CURVE_ACES = 2u;
const uint CURVE_AGX = 3u;
