//! Files as users keep them.

mod corpus;
mod version_1;
