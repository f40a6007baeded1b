// The extra varyings of forward shading, for flat and Gouraud shading. The includer defines VARYING as `in` or `out`.

// The world position of the provoking vertex, at which flat shading lights the whole triangle.
layout(location = 7) flat VARYING vec3 provoking_position;
// The ambient, diffuse and specular light of the front face, followed by those of the back face.
layout(location = 8) VARYING vec3 vertex_light[6];
