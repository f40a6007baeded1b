// The geometry path key: what happens to primitives between the vertex buffer and the rasteriser.
#ifndef INTERFACE_GEOMETRY_KEY
#define INTERFACE_GEOMETRY_KEY

const uint GEOMETRY_POINTS = 1u << 0;
// Fragments beyond the clip planes are discarded.
const uint GEOMETRY_CLIPPED = 1u << 1;
// These three features run in the tessellation stages.
const uint GEOMETRY_DISPLACED = 1u << 2;
const uint GEOMETRY_PN_TRIANGLES = 1u << 3;
const uint GEOMETRY_PHONG_TESSELLATION = 1u << 4;
// These three features run in a geometry shader.
const uint GEOMETRY_SUBDIVIDED = 1u << 5;
const uint GEOMETRY_COPIED = 1u << 6;
const uint GEOMETRY_SPRITES = 1u << 7;
// The device lacks the usual stage, so the vertex shader displaces a mesh that the host has tessellated, or expands
// each point, which is then an instance, into a triangle strip.
const uint GEOMETRY_IN_VERTEX_STAGE = 1u << 8;

// Every device supports a level of 64, and fractional odd spacing needs an odd one.
const uint MAX_TESSELLATION_LEVEL = 63u;

// The number of vertices in a point's triangle strip.
const uint DISC_VERTICES = 12u;
const uint SQUARE_VERTICES = 4u;

layout(constant_id = 4) const uint GEOMETRY_KEY = 0u;

#define HAS_GEOMETRY(flags) ((GEOMETRY_KEY & (flags)) != 0u)

#endif
