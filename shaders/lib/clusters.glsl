// Finding a cluster of lights.
#ifndef LIB_CLUSTERS
#define LIB_CLUSTERS
#include "interface/lighting.glsl"

uint slice_at(ClusterGrid grid, float distance) {
    float slice = log2(max(distance, 1e-30)) * grid.slice_from_log_distance.x + grid.slice_from_log_distance.y;
    return uint(clamp(slice, 0.0, float(CLUSTER_SLICES - 1u)));
}

// The index of the cluster's first word.
uint cluster_start(ClusterGrid grid, uvec2 tile, uint slice) {
    return ((tile.y * grid.tiles.x + tile.x) * CLUSTER_SLICES + slice) * grid.words;
}

uint cluster_at(ClusterGrid grid, vec2 pixel, float distance) {
    return cluster_start(grid, min(uvec2(pixel / grid.tile_pixels), grid.tiles - 1u), slice_at(grid, distance));
}

#endif
