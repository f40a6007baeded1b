//! What happens to a material's fragments once they are shaded: tests, blending and logic.

use glam::Vec4;

pub const MOST_CLIP_PLANES: usize = 4;

/// An enum with a name for each value. They are in the order in which Vulkan numbers them.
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
    /// Of the fragment's value with the one that is there. For depth, less is nearer.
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

/// With source s, its alpha a and destination d.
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
    /// Counts when the material's alpha mode is to blend.
    pub blend: BlendMode,
    /// Of alpha with a reference. It outranks the alpha mode's cutoff.
    pub alpha_test: Option<(Comparison, f32)>,
    pub alpha_to_coverage: bool,
    pub depth_test: Comparison,
    /// By default, unless the surface is blended.
    pub depth_write: Option<bool>,
    /// Red, green, blue and alpha.
    pub color_write: [bool; 4],
    /// Toward the viewer: by the depth's slope per pixel, and in its least steps.
    pub polygon_offset: [f32; 2],
    pub stencil: Option<Stencil>,
    /// Left, top, width and height, as fractions of the picture.
    pub scissor: Option<[f32; 4]>,
    /// In world space. What lies on the negative side of any is cut away.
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
    /// Changes the colour, and leaves the coverage as it is.
    pub const fn of_color(color: Formula) -> Self {
        Self::Custom { color, alpha: (Factor::Zero, Equation::Add, Factor::One), constant: Vec4::ZERO }
    }
}

impl Stencil {
    /// Materials have the low seven bits. The eighth marks mirrors.
    pub const BITS: u8 = 0x7f;
}

impl Operations {
    /// The key of an operation, if there is one, by which the surface is no longer simply where its triangles are.
    pub fn trick(&self) -> Option<&'static str> {
        let tricks = [
            (self.depth_test != Comparison::LessEqual, "depth_test"),
            (self.depth_write == Some(false), "depth_write"),
            (self.color_write != [true; 4], "color_write"),
            (self.stencil.is_some_and(|stencil| stencil.compare != Comparison::Always), "stencil"),
            (self.scissor.is_some(), "scissor"),
            (self.logic.is_some(), "logic"),
        ];
        tricks.into_iter().find_map(|(is_used, key)| is_used.then_some(key))
    }

    /// Whether the result depends on what was drawn before, so that the scene's own order must be kept.
    pub fn is_ordered(&self) -> bool {
        self.trick().is_some() || self.stencil.is_some() || self.depth_write.is_some() || self.alpha_to_coverage
    }
}
