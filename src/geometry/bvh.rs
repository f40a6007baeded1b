//! A bounding volume hierarchy.
