//! Pictures out, to files.
