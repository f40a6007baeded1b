// Constants of the ambient occlusion technique that renders one shadow map for each patch of the environment.
const uint AO_MAPS_PER_PASS = 16u;
