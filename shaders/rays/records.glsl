// Reads the table of records that interface/raytrace.glsl describes.
#ifndef RAYS_RECORDS
#define RAYS_RECORDS
#include "interface/geometry_key.glsl"
#include "interface/material_key.glsl"
#include "interface/raytrace.glsl"
#include "interface/vertex_key.glsl"
#include "lib/math.glsl"

// The TRACE_* flags that the pipeline is specialized to.
layout(constant_id = 16) const uint TRACE = 0u;

#define HAS_TRACE(flags) ((TRACE & (flags)) != 0u)

layout(set = 3, binding = 0, rgba32ui) readonly uniform uimage2D records;

// Reads one of a record's four texels. The kind and the flags of the reference are ignored.
uvec4 record_texel(uint reference, int texel) {
    uint index = reference % MAX_RECORDS;
    return imageLoad(records, ivec2(4 * int(index % RECORDS_PER_ROW) + texel, index / RECORDS_PER_ROW));
}

// Integers stay in these words until they are used, because a float with their bits might be flushed to zero.
struct Record {
    uvec4 texels[4];
};

Record record_at(uint reference) {
    return Record(uvec4[](record_texel(reference, 0), record_texel(reference, 1),
                          record_texel(reference, 2), record_texel(reference, 3)));
}

// Reads a record's words as floats, with one texel in each column.
mat4 as_floats(Record record) {
    return mat4(uintBitsToFloat(record.texels[0]), uintBitsToFloat(record.texels[1]),
                uintBitsToFloat(record.texels[2]), uintBitsToFloat(record.texels[3]));
}

bool has_any(uint bits, uint flags) { return (bits & flags) != 0u; }

#endif
