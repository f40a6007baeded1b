//! Node transforms.

use glam::{DAffine3, DQuat, DVec3};

/// A node's transform relative to its parent.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Transform {
    /// Scales, then rotates, then translates. Only this form can be animated.
    Decomposed {
        translation: DVec3,
        rotation: DQuat,
        scale: DVec3,
    },
    Matrix(DAffine3),
}

impl Default for Transform {
    fn default() -> Self {
        Self::Decomposed { translation: DVec3::ZERO, rotation: DQuat::IDENTITY, scale: DVec3::ONE }
    }
}

impl Transform {
    pub fn parent_from_node(&self) -> DAffine3 {
        match *self {
            Self::Decomposed { translation, rotation, scale } => {
                DAffine3::from_scale_rotation_translation(scale, rotation, translation)
            }
            Self::Matrix(matrix) => matrix,
        }
    }
}
