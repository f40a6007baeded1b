//! The command's error type. Errors are only printed, so any kind will do.

pub type BoxError = Box<dyn std::error::Error + Send + Sync>;

pub type Result<T> = std::result::Result<T, BoxError>;
