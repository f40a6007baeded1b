// Every user of rays includes this file, for `Hit trace_ray(Ray ray, uint ray_flags)`. The build compiles each such
// shader twice, and the host runs the variant with ray queries when it binds a TLAS.
#ifndef RAYS_TRAVERSAL
#define RAYS_TRAVERSAL

#ifdef RAY_QUERY
#include "rays/ray_query.glsl"
#else
#include "rays/bvh_traversal.glsl"
#endif

#endif
