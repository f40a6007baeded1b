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

layout(set = 3, binding = 0) uniform sampler2D records;

// Reads one of a record's four texels. The kind and the flags of the reference are ignored.
vec4 record_texel(uint reference, int texel) {
    uint index = reference % MAX_RECORDS;
    return texelFetch(records, ivec2(4 * int(index % RECORDS_PER_ROW) + texel, index / RECORDS_PER_ROW), 0);
}

// Reads a whole record, with one texel in each column.
mat4 record_at(uint reference) {
    return mat4(record_texel(reference, 0), record_texel(reference, 1),
                record_texel(reference, 2), record_texel(reference, 3));
}

// Recovers an integer that a record stores in the bits of a float.
uint decode_uint(float stored) { return floatBitsToUint(stored) - UINT_BIAS; }

bool has_any(uint bits, uint flags) { return (bits & flags) != 0u; }

#endif
