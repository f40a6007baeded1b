// Addressing of the light lists of clustered shading, which passes/light_clusters.comp fills.
#ifndef LIB_CLUSTERS
#define LIB_CLUSTERS
#include "interface/lighting.glsl"

// Returns the slice that contains a view depth.
uint cluster_slice(ClusterGrid grid, float depth) {
    float slice = log2(max(depth, 1e-30)) * grid.slice_from_log_distance.x + grid.slice_from_log_distance.y;
    return uint(clamp(slice, 0.0, float(CLUSTER_SLICES - 1u)));
}

// Returns the index of the cluster's first word.
uint cluster_offset(ClusterGrid grid, uvec2 tile, uint slice) {
    return ((tile.y * grid.tiles.x + tile.x) * CLUSTER_SLICES + slice) * grid.words;
}

uint cluster_offset_at(ClusterGrid grid, vec2 pixel, float depth) {
    uvec2 tile = min(uvec2(pixel / grid.tile_pixels), grid.tiles - 1u);
    return cluster_offset(grid, tile, cluster_slice(grid, depth));
}

#endif
