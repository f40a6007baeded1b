// The debug views, and the number of segments in each circle of a drawn bounding sphere.
const uint DEBUG_VIEW_ALBEDO = 0u;
const uint DEBUG_VIEW_NORMAL = 1u;
const uint DEBUG_VIEW_ROUGHNESS = 2u;
const uint DEBUG_VIEW_METALLIC = 3u;
const uint DEBUG_VIEW_OCCLUSION = 4u;
const uint DEBUG_VIEW_EMISSIVE = 5u;
const uint DEBUG_VIEW_DEPTH = 6u;
const uint DEBUG_VIEW_UV = 7u;
const uint DEBUG_VIEW_MIP = 8u;
const uint DEBUG_VIEW_OVERDRAW = 9u;
const uint DEBUG_VIEW_LIGHTS = 10u;
const uint DEBUG_VIEW_CASCADES = 11u;
const uint CIRCLE_SEGMENTS = 32u;
