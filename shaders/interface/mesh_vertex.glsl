// The start of every vertex shader that draws meshes, whose main calls place_vertex. On a route through tessellation
// or a geometry stage, that shader is compiled as the later stage, whose own main runs it for each vertex that it makes.
#include "interface/material_set.glsl"
#include "interface/vertex.glsl"

#if defined(ROUTE_TESSELLATED) || defined(ROUTE_SUBDIVIDED) || defined(ROUTE_COPIED) || defined(ROUTE_SPRITES)
    Vertex made;
    Vertex next_vertex() { return made; }
    void vertex_main();
    #if defined(ROUTE_TESSELLATED)
        #include "routes/patch_evaluation.glsl"
    #elif defined(ROUTE_SPRITES)
        #include "routes/sprites.glsl"
    #else
        #include "routes/triangles.glsl"
    #endif
    #define main vertex_main
#else
    #include "routes/attributes.glsl"
    #if defined(ROUTE_CLIPPED)
        out float gl_ClipDistance[MOST_CLIP_PLANES + 1u];
    #endif
    // Passes that draw the same mesh must agree on its depth.
    invariant gl_Position;
#endif

Vertex place_vertex() {
    Vertex vertex = next_vertex();
    write_varyings(vertex);
    gl_Position = view.clip_from_world * vec4(vertex.position, 1.0);
#if defined(ROUTE_CLIPPED)
    vec4 distances = vec4(vertex.position + view.origin, 1.0) * FACTORS.clip_planes;
    [[unroll]] for (uint plane = 0u; plane < MOST_CLIP_PLANES; plane++) gl_ClipDistance[plane] = distances[plane];
    gl_ClipDistance[MOST_CLIP_PLANES] = dot(view.clip_plane, vec4(vertex.position, 1.0));
#endif
#if !defined(main)
    if (HAS(FEATURE_POINTS)) gl_PointSize = view.point_size_pixels;
#endif
    return vertex;
}
