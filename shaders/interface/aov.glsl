// The kinds of arbitrary output variable (AOV) that passes/aov.frag can write.
const uint AOV_DEPTH = 0u;
const uint AOV_NORMAL = 1u;
const uint AOV_POSITION = 2u;
const uint AOV_ALBEDO = 3u;
const uint AOV_UV = 4u;
const uint AOV_ID = 5u;
const uint AOV_SHADOW = 6u;
