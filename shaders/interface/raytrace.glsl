// A scene as rays see it: one table of records, each four texels of a float image. An image is not bound by the size
// limit of storage buffers, and software drivers gather from it several times faster.
//
// Record    | Texels
// node      | Per child: the box's least corner with the child's reference in w, then its greatest corner
// triangle  | Three corners, each with its vertex record in w; then the unit normal, with the object record in w
// instance  | The rows of object_from_world; then the reference of the mesh's root, and the object record
// object    | The rows of world_from_object; then features, maps, material and emitter density
// vertex    | Normal, tangent, both UV sets, colour
// map       | Place and size in the atlas; the rows of the UV transform, with the layer and ADDRESS_* in w
// emitter   | The share of the power up to and with this one, the shape's reference, and the object record
#ifndef INTERFACE_RAYTRACE
#define INTERFACE_RAYTRACE

const uint RECORDS_PER_ROW = 1024u;
// Whole numbers are stored as the bits of a float. Adding this keeps them clear of denormals, which may be flushed.
const uint WHOLE_NUMBER_BIAS = 1u << 23;

// A reference is a record's index, plus its kind, plus flags.
const uint MOST_RECORDS = 1u << 24;
const uint REFERS_TO_NODE = 1u << 24;
const uint REFERS_TO_TRIANGLE = 1u << 25;
const uint REFERS_TO_INSTANCE = 1u << 26;
// The unit sphere, which needs no record.
const uint REFERS_TO_SPHERE = 1u << 27;
const uint REFERS_TO_OPAQUE = 1u << 28;
const uint REFERS_TO_ONE_SIDED = 1u << 29;
// Lights shine through it.
const uint REFERS_TO_SHADOWLESS = 1u << 30;
// Of each of the two levels.
const uint MOST_TREE_DEPTH = 32u;

// Among an object's maps.
const uint OBJECT_IS_INSTANCE = 1u << 30;

// The flags for v are those for u, shifted up by one.
const uint ADDRESS_REPEAT = 1u << 0;
const uint ADDRESS_MIRROR = 1u << 2;
const uint ADDRESS_NEAREST = 1u << 4;
const uint ADDRESS_SECOND_UV = 1u << 5;

const uint TRACE_INSTANCES = 1u << 0;
const uint TRACE_SPHERES = 1u << 1;
const uint TRACE_EMITTERS = 1u << 2;
const uint TRACE_LIGHTS = 1u << 3;
const uint TRACE_BACKDROP = 1u << 4;
const uint TRACE_PATHS = 1u << 5;

// Beside a light's kind.
const uint LIGHT_SHADOW_RAYS = 1u << 2;

// The environment's importance map has 2 to this power cells a side.
const uint IMPORTANCE_LEVELS = 9u;
// Rays that the recursive tracer can put aside per pixel.
const uint MOST_PENDING_RAYS = 8u;

#endif
