//! A material's fragment operations: its tests, blending and logic operation.

use glam::{DVec4, Vec4};

use super::values::per_axis;
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::material::{AlphaMode, Material};
use crate::scene::operations::{
    BlendEquation, BlendFactor, BlendMode, BlendOp, CompareOp, LogicOp, MAX_CLIP_PLANES, Stencil, StencilOp,
};

const MODES: [(&str, BlendMode); 9] = [
    ("alpha", BlendMode::Alpha),
    ("additive", BlendMode::Additive),
    ("weighted-additive", BlendMode::WeightedAdditive),
    ("premultiplied", BlendMode::Premultiplied),
    ("multiply", BlendMode::color_only(BlendFactor::DestinationColor, BlendOp::Add, BlendFactor::Zero)),
    ("subtract", BlendMode::color_only(BlendFactor::One, BlendOp::Subtract, BlendFactor::One)),
    ("reverse-subtract", BlendMode::color_only(BlendFactor::One, BlendOp::ReverseSubtract, BlendFactor::One)),
    ("min", BlendMode::color_only(BlendFactor::One, BlendOp::Min, BlendFactor::One)),
    ("max", BlendMode::color_only(BlendFactor::One, BlendOp::Max, BlendFactor::One)),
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
        Some(value) if value.key == "logic" => operations.logic = Some(value.choice(LogicOp::NAMES)?),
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
        operations.alpha_test = operations.alpha_test.or(cutoff.map(|cutoff| (CompareOp::GreaterEqual, cutoff)));
    }
    table.update("depth_test", &mut operations.depth_test, |value| value.choice(CompareOp::NAMES))?;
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
        if planes.len() <= MAX_CLIP_PLANES {
            Ok(planes)
        } else {
            Err(value.must_be(format!("at most {MAX_CLIP_PLANES} planes")))
        }
    })
}

fn alpha_test(table: &mut Table<'_>) -> Result<(CompareOp, f32)> {
    Ok((table.require("compare")?.choice(CompareOp::NAMES)?, table.or("reference", 0.5, Value::fraction)?))
}

fn blend_equation(table: &mut Table<'_>) -> Result<BlendEquation> {
    let src_factor = table.or("source", BlendFactor::One, |value| value.choice(BlendFactor::NAMES))?;
    let op = table.or("equation", BlendOp::Add, |value| value.choice(BlendOp::NAMES))?;
    let dst_factor = table.or("destination", BlendFactor::Zero, |value| value.choice(BlendFactor::NAMES))?;
    Ok(BlendEquation { src_factor, op, dst_factor })
}

fn custom_blend(table: &mut Table<'_>) -> Result<BlendMode> {
    let color = blend_equation(table)?;
    let alpha = table.or("alpha", color, |value| value.table(blend_equation))?;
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
    let compare_mask = bits("read_mask", Stencil::BITS)?;
    let write_mask = bits("write_mask", Stencil::BITS)?;
    let mut stencil_op = |key| table.or(key, StencilOp::Keep, |value| value.choice(StencilOp::NAMES));
    let fail_op = stencil_op("fail")?;
    let depth_fail_op = stencil_op("depth_fail")?;
    let pass_op = stencil_op("pass")?;
    let compare = table.or("compare", CompareOp::Always, |value| value.choice(CompareOp::NAMES))?;
    Ok(Stencil { compare, reference, compare_mask, write_mask, fail_op, depth_fail_op, pass_op })
}

fn plane(value: Value<'_>) -> Result<Vec4> {
    let plane = DVec4::from(value.numbers()?);
    let unit = (plane / plane.truncate().length()).as_vec4();
    if unit.is_finite() { Ok(unit) } else { Err(value.must_be("planes [a, b, c, d] whose normal is not zero")) }
}
