// For shading less often than per pixel.
layout(location = 7) flat VARYING vec3 first_corner;
// Ambient, diffuse and specular light, on the front and then on the back.
layout(location = 8) VARYING vec3 vertex_light[6];
