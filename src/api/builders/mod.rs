//! Building and changing scenes in code. These types are the public wrappers of those in `scene`: they take plain
//! arrays, and validate everything that the renderers rely on.

mod checks;
mod edit;
mod light;
mod material;
mod mesh;
mod node;
#[cfg(test)]
mod tests;
mod texture;
mod transform;

pub use light::Light;
pub use material::Material;
pub use mesh::Mesh;
pub use node::Node;
pub use texture::Texture;
pub use transform::Transform;
