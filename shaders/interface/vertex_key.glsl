// The vertex layout key: which attributes a pipeline reads and interpolates.
//
// A mesh pipeline is specialized to three keys, of the vertex layout, the material and the geometry path, so a feature
// costs nothing where it is absent. Constant ids 0 to 7 are reserved for them, 8 to 15 for lighting, and the rest are a
// program's own.
#ifndef INTERFACE_VERTEX_KEY
#define INTERFACE_VERTEX_KEY

const uint VERTEX_NORMALS = 1u << 0;
const uint VERTEX_TANGENTS = 1u << 1;
const uint VERTEX_UVS = 1u << 2;
const uint VERTEX_COLORS = 1u << 3;
// The fragment stage reads the node's id and the object's index.
const uint VERTEX_INSTANCE_IDS = 1u << 4;

layout(constant_id = 0) const uint VERTEX_KEY = 0u;

#define HAS_VERTEX(flags) ((VERTEX_KEY & (flags)) != 0u)

#endif
