// The common part of every vertex shader that draws meshes, whose main must call transform_vertex.
// On a geometry path with tessellation or a geometry shader, the vertex shader is compiled as that later stage. Its
// main is then renamed to vertex_main, which the stage's own main calls for each vertex that it generates.
#include "interface/material_set.glsl"
#include "interface/vertex.glsl"

#if defined(GEOMETRY_PATH_TESSELLATED) || defined(GEOMETRY_PATH_SUBDIVIDED) \
    || defined(GEOMETRY_PATH_COPIED) || defined(GEOMETRY_PATH_SPRITES)
    Vertex generated_vertex;
    Vertex load_vertex() { return generated_vertex; }
    void vertex_main();
    #if defined(GEOMETRY_PATH_TESSELLATED)
        #include "geometry_paths/patch_evaluation.glsl"
    #elif defined(GEOMETRY_PATH_SPRITES)
        #include "geometry_paths/sprites.glsl"
    #else
        #include "geometry_paths/triangles.glsl"
    #endif
    #define main vertex_main
#else
    #include "geometry_paths/attributes.glsl"
    #include "geometry_paths/point_strip.glsl"
    #if defined(GEOMETRY_PATH_CLIPPED)
        out float gl_ClipDistance[MAX_CLIP_PLANES + 1u];
    #endif
    // Passes that draw the same mesh must agree on its depth.
    invariant gl_Position;
#endif

// Writes gl_Position and the varyings, and returns the vertex in world space.
Vertex transform_vertex() {
    Vertex vertex = load_vertex();
#if !defined(main)
    if (HAS_GEOMETRY(GEOMETRY_DISPLACED)) vertex.position += vertex.normal * displacement_at(vertex.uvs);
#endif
    write_varyings(vertex);
    gl_Position = view.clip_from_world * vec4(vertex.position, 1.0);
#if defined(GEOMETRY_PATH_CLIPPED)
    vec4 distances = vec4(vertex.position + view.origin, 1.0) * FACTORS.clip_planes;
    [[unroll]] for (uint plane = 0u; plane < MAX_CLIP_PLANES; plane++) gl_ClipDistance[plane] = distances[plane];
    gl_ClipDistance[MAX_CLIP_PLANES] = dot(view.clip_plane, vec4(vertex.position, 1.0));
#endif
#if !defined(main)
    if (HAS_GEOMETRY(GEOMETRY_POINTS)) {
        if (HAS_GEOMETRY(GEOMETRY_IN_VERTEX_STAGE)) gl_Position.xy += point_strip_offset(gl_VertexIndex, gl_Position.w);
        else gl_PointSize = view.point_size_pixels;
    }
#endif
    return vertex;
}
