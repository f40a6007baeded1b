// The varyings between the shader stages that draw meshes. Each is written only if the pipeline's keys need it. The
// includer defines VARYING as `in` or `out`.
layout(location = 0) VARYING vec3 varying_position;
layout(location = 1) VARYING vec3 varying_normal;
layout(location = 2) VARYING vec4 varying_tangent;
layout(location = 3) VARYING vec4 varying_uvs;
layout(location = 4) VARYING vec4 varying_color;
layout(location = 5) VARYING float varying_scale;
layout(location = 6) flat VARYING vec2 varying_ids;
