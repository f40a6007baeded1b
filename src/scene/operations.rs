//! A material's fragment operations: tests, blending and logic operations.

use glam::Vec4;

pub const MOST_CLIP_PLANES: usize = 4;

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
    Comparison {
        Never = "never", Less = "less", Equal = "equal", LessEqual = "less-equal", Greater = "greater",
        NotEqual = "not-equal", GreaterEqual = "greater-equal", Always = "always",
    }
}

named! {
    Factor {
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
    Equation { Add = "add", Subtract = "subtract", ReverseSubtract = "reverse-subtract", Min = "min", Max = "max", }
}

named! {
    StencilAction {
        Keep = "keep", Zero = "zero", Replace = "replace", Increment = "increment", Decrement = "decrement",
        Invert = "invert", IncrementWrap = "increment-wrap", DecrementWrap = "decrement-wrap",
    }
}

named! {
    Logic {
        Clear = "clear", And = "and", AndReverse = "and-reverse", Copy = "copy", AndInverted = "and-inverted",
        NoOp = "no-op", Xor = "xor", Or = "or", Nor = "nor", Equivalent = "equivalent", Invert = "invert",
        OrReverse = "or-reverse", CopyInverted = "copy-inverted", OrInverted = "or-inverted", Nand = "nand", Set = "set",
    }
}

/// The source's factor, how the two terms combine, and the destination's factor.
pub type Formula = (Factor, Equation, Factor);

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
        color: Formula,
        alpha: Formula,
        constant: Vec4,
    },
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stencil {
    pub compare: Comparison,
    pub reference: u8,
    /// The bits that are compared, and those that are written.
    pub masks: [u8; 2],
    /// When the stencil test fails, when the depth test fails, and when both pass.
    pub actions: [StencilAction; 3],
}

#[derive(Clone, Debug, PartialEq)]
pub struct Operations {
    /// The blend mode, which applies only when the material's alpha mode is `Blend`.
    pub blend: BlendMode,
    /// A comparison of alpha with a reference value. It overrides the alpha mode's cutoff.
    pub alpha_test: Option<(Comparison, f32)>,
    pub alpha_to_coverage: bool,
    pub depth_test: Comparison,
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
    pub logic: Option<Logic>,
}

impl Default for Operations {
    fn default() -> Self {
        Self {
            blend: BlendMode::Alpha,
            alpha_test: None,
            alpha_to_coverage: false,
            depth_test: Comparison::LessEqual,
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
    pub const fn of_color(color: Formula) -> Self {
        Self::Custom { color, alpha: (Factor::Zero, Equation::Add, Factor::One), constant: Vec4::ZERO }
    }
}

impl Stencil {
    /// The stencil bits that materials may use. The eighth bit is reserved for mirrors.
    pub const BITS: u8 = 0x7f;
}

impl Operations {
    /// Returns the scene-file key of the first state in use that only a rasteriser can honour, because it makes the
    /// surface's visibility depend on more than its geometry.
    pub fn trick(&self) -> Option<&'static str> {
        let states = [
            (self.depth_test != Comparison::LessEqual, "depth_test"),
            (self.depth_write == Some(false), "depth_write"),
            (self.color_write != [true; 4], "color_write"),
            (self.stencil.is_some_and(|stencil| stencil.compare != Comparison::Always), "stencil"),
            (self.scissor.is_some(), "scissor"),
            (self.logic.is_some(), "logic"),
        ];
        states.into_iter().find_map(|(is_used, key)| is_used.then_some(key))
    }

    /// Whether the result depends on what was drawn before, so that the scene's own order must be kept.
    pub fn is_ordered(&self) -> bool {
        self.trick().is_some() || self.stencil.is_some() || self.depth_write.is_some() || self.alpha_to_coverage
    }
}
