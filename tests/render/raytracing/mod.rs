//! The ray tracer and the path tracer.
