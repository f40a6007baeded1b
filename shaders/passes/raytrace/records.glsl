// Reads the table that interface/raytrace.glsl describes.
#ifndef RAYTRACE_RECORDS
#define RAYTRACE_RECORDS
#include "interface/features.glsl"
#include "interface/raytrace.glsl"
#include "lib/math.glsl"

layout(constant_id = 32) const uint TRACE = 0u;

#define TRACES(flags) ((TRACE & (flags)) != 0u)

layout(set = 3, binding = 0) uniform sampler2D records;

vec4 record_texel(uint reference, int texel) {
    uint index = reference % MOST_RECORDS;
    return texelFetch(records, ivec2(4 * int(index % RECORDS_PER_ROW) + texel, index / RECORDS_PER_ROW), 0);
}

mat4 record_at(uint reference) {
    return mat4(record_texel(reference, 0), record_texel(reference, 1), record_texel(reference, 2), record_texel(reference, 3));
}

uint whole(float stored) { return floatBitsToUint(stored) - WHOLE_NUMBER_BIAS; }

bool has_any(uint bits, uint flags) { return (bits & flags) != 0u; }

#endif
