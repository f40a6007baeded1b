//! Tests that open saved files: a corpus of models, and the frozen files of version 1.

mod corpus;
mod version_1;
