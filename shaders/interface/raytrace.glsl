// The layout of the ray-traced scene: one table of records, each four texels of a float image. An image is not bound by
// the size limit of storage buffers, and software drivers gather from it several times faster.
//
// The acceleration structure is a two-level BVH. The top level (TLAS) holds instances and world-space triangles. Each
// instance refers to a bottom level (BLAS), which is the BVH of one shared mesh.
//
// Record    | Texels
// node      | For each of two children: the box's min corner with the child's reference in w, then its max corner
// triangle  | Three positions, each with its vertex record in w; then the geometric normal, with the object record in w
// instance  | The rows of object_from_world; then the reference of the BLAS root, and the object record
// object    | The rows of world_from_object; then the material key, MAPS with OBJECT_*, material index and emitter pdf
// vertex    | The normal, the tangent, both UV sets and the colour
// map       | The offset and size in the atlas; then the rows of the UV transform, with the layer and ADDRESS_* in w
// emitter   | The CDF of emitted power, the reference of the shape, and the object record
#ifndef INTERFACE_RAYTRACE
#define INTERFACE_RAYTRACE

const uint RECORDS_PER_ROW = 1024u;
// Integers are stored as the bits of a float. Adding this bias keeps them clear of denormals, which may be flushed.
const uint UINT_BIAS = 1u << 23;

// A reference is a record's index, combined with one bit for its kind and with flags.
const uint MAX_RECORDS = 1u << 24;
const uint REF_NODE = 1u << 24;
const uint REF_TRIANGLE = 1u << 25;
const uint REF_INSTANCE = 1u << 26;
// This kind is the unit sphere, which needs no record.
const uint REF_SPHERE = 1u << 27;
const uint REF_OPAQUE = 1u << 28;
const uint REF_ONE_SIDED = 1u << 29;
// Shadow rays towards punctual lights ignore a shape with this flag.
const uint REF_SHADOWLESS = 1u << 30;
// The maximum depth of the TLAS, and of each BLAS.
const uint MAX_BVH_DEPTH = 32u;

// These flags share a word with the bits of an object's maps.
const uint OBJECT_IS_CLIPPED = 1u << 28;
const uint OBJECT_HAS_TANGENTS = 1u << 29;
const uint OBJECT_IS_INSTANCE = 1u << 30;

// These flags describe a map's sampler. The repeat and mirror flags are for u; shifted left by one, they are for v.
const uint ADDRESS_REPEAT = 1u << 0;
const uint ADDRESS_MIRROR = 1u << 2;
const uint ADDRESS_NEAREST = 1u << 4;
const uint ADDRESS_SECOND_UV = 1u << 5;

// These flags make up the specialization constant TRACE. TRACE_PATHS selects path tracing over Whitted ray tracing.
const uint TRACE_INSTANCES = 1u << 0;
const uint TRACE_SPHERES = 1u << 1;
const uint TRACE_EMITTERS = 1u << 2;
const uint TRACE_LIGHTS = 1u << 3;
const uint TRACE_SKYBOX = 1u << 4;
const uint TRACE_PATHS = 1u << 5;

// This flag is set in Light.kind if the light casts shadows.
const uint LIGHT_SHADOW_RAYS = 1u << 2;

// The environment's importance map has 2^IMPORTANCE_LEVELS cells along each side.
const uint IMPORTANCE_LEVELS = 9u;
// The size of the Whitted tracer's per-pixel stack of pending rays.
const uint MAX_PENDING_RAYS = 8u;

// The tracers dispatch square blocks of pixels with this side.
const uint TRACE_BLOCK_SIZE = 8u;
// A dispatch reports whether any pixel needs another one, and whether the driver aborted a traversal.
const uint TRACE_STATUS_UNFINISHED = 1u;
const uint TRACE_STATUS_ABORTED = 2u;

#endif
