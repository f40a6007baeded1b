// The layout of the ray-traced scene: one table of records, each four texels of an integer image. An image is not bound
// by the size limit of storage buffers, and software drivers gather from it several times faster.
//
// The compute traversal's BVH is part of the table. A node has up to four children, which are consecutive records, and
// each is another node, a triangle or an instance. An instance leads to the BVH of a shared mesh, or to the unit
// sphere.
// The last word of these records is a tag: the record's REF_* kind and flags, with the index of the record it leads to.
//
// Record    | Texels
// node      | The min corner, with the child count in w; the size of one step; the children's min corners in steps, a
//           | byte for each; and their max corners. The tag has the first child
// triangle  | Three positions, each with its vertex record in w; then the geometric normal. The tag has the object
// instance  | The rows of object_from_world; then the object record. The tag has the root of the shared BVH
// object    | The rows of world_from_object; then the material key, MAPS with OBJECT_*, the material's index with
//           | REF_*, and the emitter pdf
// vertex    | The normal, the tangent, both UV sets and the colour
// map       | The offset and size in the atlas; then the rows of the UV transform, with the layer and ADDRESS_* in w
// emitter   | The CDF of emitted power, the reference of the shape, and the object record
#ifndef INTERFACE_RAYTRACE
#define INTERFACE_RAYTRACE

const uint RECORDS_PER_ROW = 1024u;

// A reference is a record's index, combined with one bit for its kind and with flags.
const uint MAX_RECORDS = 1u << 24;
const uint REF_NODE = 1u << 24;
const uint REF_TRIANGLE = 1u << 25;
const uint REF_INSTANCE = 1u << 26;
const uint REF_SPHERE = 1u << 27;
const uint REF_OPAQUE = 1u << 28;
const uint REF_ONE_SIDED = 1u << 29;
// Shadow rays towards punctual lights ignore a shape with this flag.
const uint REF_SHADOWLESS = 1u << 30;
// The maximum depth of the top-level BVH, and of each mesh's.
const uint MAX_BVH_DEPTH = 20u;

// The mask of an instance in a TLAS is one of these.
const uint INSTANCE_MASK_CASTER = 1u;
const uint INSTANCE_MASK_SHADOWLESS = 2u;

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
const uint TRACE_REGULARIZE = 1u << 6;
// The path tracer fills the film's layers for the denoiser.
const uint TRACE_SIGNALS = 1u << 7;

// This flag is set in Light.kind if the light casts shadows.
const uint LIGHT_SHADOW_RAYS = 1u << 2;

// The environment's importance map has 2^IMPORTANCE_LEVELS cells along each side.
const uint IMPORTANCE_LEVELS = 9u;
// The size of each pixel's stack of pending rays.
const uint MAX_PENDING_RAYS = 8u;

// The tracers take pixels in square blocks with this side. All pixels of a block get the same number of samples.
const uint TRACE_BLOCK_SIZE = 8u;
// One dispatch advances an invocation by at most this many segments of its paths.
const uint MAX_SEGMENTS_PER_DISPATCH = 16u;
// A dispatch reports whether any pixel needs another one, and whether the driver aborted a traversal.
const uint TRACE_STATUS_UNFINISHED = 1u;
const uint TRACE_STATUS_ABORTED = 2u;

#endif
