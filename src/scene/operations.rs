//! A material's fragment operations: tests, blending and logic operations.

use glam::Vec4;

pub const MAX_CLIP_PLANES: usize = 4;

/// Defines an enum with a scene-file name for each variant. The variants must be in the order of Vulkan's values.
macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name { $($variant,)* }

        impl $name {
            pub const NAMES: &[(&str, Self)] = &[$(($text, Self::$variant),)*];
        }
    };
}

named! {
    /// How a fragment's value is compared with the stored one. For depth, less means nearer.
    CompareOp {
        Never = "never", Less = "less", Equal = "equal", LessEqual = "less-equal", Greater = "greater",
        NotEqual = "not-equal", GreaterEqual = "greater-equal", Always = "always",
    }
}

named! {
    BlendFactor {
        Zero = "zero", One = "one", SourceColor = "source-color", OneMinusSourceColor = "one-minus-source-color",
        DestinationColor = "destination-color", OneMinusDestinationColor = "one-minus-destination-color",
        SourceAlpha = "source-alpha", OneMinusSourceAlpha = "one-minus-source-alpha",
        DestinationAlpha = "destination-alpha", OneMinusDestinationAlpha = "one-minus-destination-alpha",
        ConstantColor = "constant-color", OneMinusConstantColor = "one-minus-constant-color",
        ConstantAlpha = "constant-alpha", OneMinusConstantAlpha = "one-minus-constant-alpha",
        SourceAlphaSaturate = "source-alpha-saturate",
    }
}

named! {
    BlendOp { Add = "add", Subtract = "subtract", ReverseSubtract = "reverse-subtract", Min = "min", Max = "max", }
}

named! {
    StencilOp {
        Keep = "keep", Zero = "zero", Replace = "replace", Increment = "increment", Decrement = "decrement",
        Invert = "invert", IncrementWrap = "increment-wrap", DecrementWrap = "decrement-wrap",
    }
}

named! {
    LogicOp {
        Clear = "clear", And = "and", AndReverse = "and-reverse", Copy = "copy", AndInverted = "and-inverted",
        NoOp = "no-op", Xor = "xor", Or = "or", Nor = "nor", Equivalent = "equivalent", Invert = "invert",
        OrReverse = "or-reverse", CopyInverted = "copy-inverted", OrInverted = "or-inverted", Nand = "nand", Set = "set",
    }
}

/// Combines source × `src_factor` with destination × `dst_factor` by `op`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BlendEquation {
    pub src_factor: BlendFactor,
    pub op: BlendOp,
    pub dst_factor: BlendFactor,
}

/// A blend mode. In the formulas, s is the source colour, a its alpha, and d the destination colour.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlendMode {
    /// a·s + (1 − a)·d.
    Alpha,
    /// s + d.
    Additive,
    /// a·s + d.
    WeightedAdditive,
    /// s + (1 − a)·d.
    Premultiplied,
    Custom {
        color: BlendEquation,
        alpha: BlendEquation,
        constant: Vec4,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stencil {
    pub compare: CompareOp,
    pub reference: u8,
    pub compare_mask: u8,
    pub write_mask: u8,
    pub fail_op: StencilOp,
    pub depth_fail_op: StencilOp,
    pub pass_op: StencilOp,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operations {
    /// The blend mode, which applies only when the material's alpha mode is `Blend`.
    pub blend: BlendMode,
    /// A comparison of alpha with a reference value. It overrides the alpha mode's cutoff.
    pub alpha_test: Option<(CompareOp, f32)>,
    pub alpha_to_coverage: bool,
    pub depth_test: CompareOp,
    /// Whether depth is written. By default it is, unless the surface is blended.
    pub depth_write: Option<bool>,
    /// The write mask for red, green, blue and alpha.
    pub color_write: [bool; 4],
    /// The depth bias toward the viewer: a slope factor, and a constant in minimum resolvable depth steps.
    pub polygon_offset: [f32; 2],
    pub stencil: Option<Stencil>,
    /// The scissor rectangle's left, top, width and height, as fractions of the picture.
    pub scissor: Option<[f32; 4]>,
    /// Clip planes in world space. Anything on the negative side of one is clipped.
    pub clip_planes: Vec<Vec4>,
    pub logic: Option<LogicOp>,
}

impl Default for Operations {
    fn default() -> Self {
        Self {
            blend: BlendMode::Alpha,
            alpha_test: None,
            alpha_to_coverage: false,
            depth_test: CompareOp::LessEqual,
            depth_write: None,
            color_write: [true; 4],
            polygon_offset: [0.0; 2],
            stencil: None,
            scissor: None,
            clip_planes: Vec::new(),
            logic: None,
        }
    }
}

impl BlendMode {
    /// Returns a mode that blends the colour and leaves the destination alpha unchanged.
    pub const fn color_only(src_factor: BlendFactor, op: BlendOp, dst_factor: BlendFactor) -> Self {
        let alpha = BlendEquation { src_factor: BlendFactor::Zero, op: BlendOp::Add, dst_factor: BlendFactor::One };
        Self::Custom { color: BlendEquation { src_factor, op, dst_factor }, alpha, constant: Vec4::ZERO }
    }
}

impl Stencil {
    /// The stencil bits that materials may use. The eighth bit is reserved for mirrors.
    pub const BITS: u8 = 0x7f;
}

impl Operations {
    /// Returns the scene-file key of the first state in use that only a rasteriser can honour, because it makes the
    /// surface's visibility depend on more than its geometry.
    pub fn raster_only_state(&self) -> Option<&'static str> {
        let states = [
            (self.depth_test != CompareOp::LessEqual, "depth_test"),
            (self.depth_write == Some(false), "depth_write"),
            (self.color_write != [true; 4], "color_write"),
            (self.stencil.is_some_and(|stencil| stencil.compare != CompareOp::Always), "stencil"),
            (self.scissor.is_some(), "scissor"),
            (self.logic.is_some(), "logic"),
        ];
        states.into_iter().find_map(|(is_used, key)| is_used.then_some(key))
    }

    /// Whether the result depends on what was drawn before, so that the scene's own order must be kept.
    pub fn is_order_dependent(&self) -> bool {
        self.raster_only_state().is_some()
            || self.stencil.is_some()
            || self.depth_write.is_some()
            || self.alpha_to_coverage
    }
}
