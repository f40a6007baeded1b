//! A material's fragment operations: its tests, blending and logic operation.

use glam::{DVec4, Vec4};

use super::values::per_axis;
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::material::{AlphaMode, Material};
use crate::scene::operations::{
    BlendMode, Comparison, Equation, Factor, Formula, Logic, MOST_CLIP_PLANES, Stencil, StencilAction,
};

const MODES: [(&str, BlendMode); 9] = [
    ("alpha", BlendMode::Alpha),
    ("additive", BlendMode::Additive),
    ("weighted-additive", BlendMode::WeightedAdditive),
    ("premultiplied", BlendMode::Premultiplied),
    ("multiply", BlendMode::of_color((Factor::DestinationColor, Equation::Add, Factor::Zero))),
    ("subtract", BlendMode::of_color((Factor::One, Equation::Subtract, Factor::One))),
    ("reverse-subtract", BlendMode::of_color((Factor::One, Equation::ReverseSubtract, Factor::One))),
    ("min", BlendMode::of_color((Factor::One, Equation::Min, Factor::One))),
    ("max", BlendMode::of_color((Factor::One, Equation::Max, Factor::One))),
];

pub fn read(material: &mut Material, table: &mut Table<'_>) -> Result<()> {
    table.update("opacity", &mut material.base_color.w, Value::fraction)?;
    let operations = &mut material.operations;
    if let Some(test) = table.one_of(&["alpha_cutoff", "alpha_test"])? {
        match test.key {
            "alpha_cutoff" => material.alpha = AlphaMode::Mask(test.fraction()?),
            _ => operations.alpha_test = Some(test.table(alpha_test)?),
        }
    }
    let cutoff = material.alpha.cutoff();
    let output = table.one_of(&["blend", "alpha_to_coverage", "logic"])?;
    match output {
        Some(value) if value.key == "logic" => operations.logic = Some(value.choice(Logic::NAMES)?),
        Some(value) if value.key == "alpha_to_coverage" => operations.alpha_to_coverage = value.boolean()?,
        Some(value) => {
            operations.blend = if value.is_table() { value.table(custom_blend)? } else { value.choice(&MODES)? }
        }
        None => {}
    }
    let is_translucent = material.base_color.w < 1.0 && cutoff.is_none() && operations.alpha_test.is_none();
    if operations.logic.is_none()
        && (is_translucent || operations.alpha_to_coverage || output.is_some_and(|value| value.key == "blend"))
    {
        material.alpha = AlphaMode::Blend;
        operations.alpha_test = operations.alpha_test.or(cutoff.map(|cutoff| (Comparison::GreaterEqual, cutoff)));
    }
    table.update("depth_test", &mut operations.depth_test, |value| value.choice(Comparison::NAMES))?;
    operations.depth_write = table.optional("depth_write", Value::boolean)?;
    table.update("color_write", &mut operations.color_write, channels)?;
    table.update("polygon_offset", &mut operations.polygon_offset, |value| Ok(per_axis(value)?.map(|x| x as f32)))?;
    operations.stencil = table.optional("stencil", |value| match operations.logic {
        Some(_) => Err(value.error("`logic` works on the finished picture, which has no stencil")),
        None => value.table(stencil),
    })?;
    operations.scissor = table.optional("scissor", |value| {
        value.array(Value::fraction)?.try_into().map_err(|_| value.must_be("left, top, width and height"))
    })?;
    table.update("clip_planes", &mut operations.clip_planes, |value| {
        let planes = value.array(plane)?;
        if planes.len() <= MOST_CLIP_PLANES {
            Ok(planes)
        } else {
            Err(value.must_be(format!("at most {MOST_CLIP_PLANES} planes")))
        }
    })
}

fn alpha_test(table: &mut Table<'_>) -> Result<(Comparison, f32)> {
    Ok((table.require("compare")?.choice(Comparison::NAMES)?, table.or("reference", 0.5, Value::fraction)?))
}

fn formula(table: &mut Table<'_>) -> Result<Formula> {
    let source = table.or("source", Factor::One, |value| value.choice(Factor::NAMES))?;
    let equation = table.or("equation", Equation::Add, |value| value.choice(Equation::NAMES))?;
    Ok((source, equation, table.or("destination", Factor::Zero, |value| value.choice(Factor::NAMES))?))
}

fn custom_blend(table: &mut Table<'_>) -> Result<BlendMode> {
    let color = formula(table)?;
    let alpha = table.or("alpha", color, |value| value.table(formula))?;
    let constant = DVec4::from(table.or("constant", [0.0; 4], Value::numbers)?).as_vec4();
    Ok(BlendMode::Custom { color, alpha, constant })
}

/// Reads a colour write mask such as `"rg"`, or `""` for no channel.
fn channels(value: Value<'_>) -> Result<[bool; 4]> {
    let text = value.string()?;
    let is_valid = text.chars().all(|letter| "rgba".contains(letter));
    if is_valid {
        Ok(['r', 'g', 'b', 'a'].map(|letter| text.contains(letter)))
    } else {
        Err(value.must_be("some of the letters rgba"))
    }
}

fn stencil(table: &mut Table<'_>) -> Result<Stencil> {
    let mut bits = |key, default| table.or(key, default, |value| Ok(value.integer(0..=Stencil::BITS.into())? as u8));
    let reference = bits("reference", 1)?;
    let masks = [bits("read_mask", Stencil::BITS)?, bits("write_mask", Stencil::BITS)?];
    let mut action = |key| table.or(key, StencilAction::Keep, |value| value.choice(StencilAction::NAMES));
    let actions = [action("fail")?, action("depth_fail")?, action("pass")?];
    let compare = table.or("compare", Comparison::Always, |value| value.choice(Comparison::NAMES))?;
    Ok(Stencil { compare, reference, masks, actions })
}

fn plane(value: Value<'_>) -> Result<Vec4> {
    let plane = DVec4::from(value.numbers()?);
    let unit = (plane / plane.truncate().length()).as_vec4();
    if unit.is_finite() { Ok(unit) } else { Err(value.must_be("planes [a, b, c, d] whose normal is not zero")) }
}
