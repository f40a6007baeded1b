//! A scene file's `[material.NAME]`.

use std::sync::Arc;

use glam::Vec3;

use super::operations;
use super::reader::Reader;
use super::values::{color, per_axis, vector};
use crate::Result;
use crate::base::document::{Table, Value};
use crate::scene::material::{AlphaMode, Copies, CubeMap, Material, Phong, Slot, Water};

/// The material that an empty table gives: a white dielectric.
pub fn default_material() -> Material {
    Material { metallic: 0.0, roughness: 0.5, ..Material::default() }
}

impl Reader {
    pub(super) fn material(&mut self, name: &str, value: Value<'_>) -> Result<Arc<Material>> {
        value.table(|table| {
            let mut material = Material { name: name.into(), ..default_material() };
            material.textures = table.or("textures", material.textures, |value| self.textures(value))?;
            default_textured_factors(&mut material);
            table.optional("water", |value| value.table(|table| read_water(&mut material, table)))?;
            read_base(&mut material, table)?;
            operations::read(&mut material, table)?;
            read_layers(&mut material, table)?;
            read_volume(&mut material, table)?;
            read_fixed_function(&mut material, table)?;
            read_mirror_and_displacement(&mut material, table)?;
            check_reflector(&material).map_err(|cause| value.error(cause))?;
            self.has_procedural_motion |= material.water.is_some_and(|water| water.ripples > 0.0);
            Ok(Arc::new(material))
        })
    }
}

/// Sets the factor of each texture to 1, as a default that the file can override. A texture is multiplied by its
/// factor, and would not show with a factor of 0.
fn default_textured_factors(material: &mut Material) {
    for slot in material.textures.keys() {
        match slot {
            Slot::MetallicRoughness => {
                material.metallic = 1.0;
                material.roughness = 1.0;
            }
            Slot::Emissive => material.emissive = Vec3::ONE,
            Slot::Clearcoat => material.clearcoat = 1.0,
            Slot::ClearcoatRoughness => material.clearcoat_roughness = 1.0,
            Slot::SheenColor => material.sheen_color = Vec3::ONE,
            Slot::SheenRoughness => material.sheen_roughness = 1.0,
            Slot::Transmission => material.transmission = 1.0,
            Slot::DiffuseTransmission | Slot::DiffuseTransmissionColor => material.diffuse_transmission = 1.0,
            Slot::Thickness => material.thickness = 1.0,
            Slot::Anisotropy => material.anisotropy = 1.0,
            Slot::Iridescence => material.iridescence = 1.0,
            _ => {}
        }
    }
}

fn read_base(material: &mut Material, table: &mut Table<'_>) -> Result<()> {
    material.base_color = table.or("color", Vec3::ONE, color)?.extend(1.0);
    table.update("metallic", &mut material.metallic, Value::fraction)?;
    table.update("roughness", &mut material.roughness, Value::fraction)?;
    table.update("emissive", &mut material.emissive, color)?;
    table.update("ior", &mut material.ior, index_of_refraction)?;
    table.update("normal_scale", &mut material.normal_scale, |value| Ok(value.number()? as f32))?;
    table.update("occlusion_strength", &mut material.occlusion_strength, Value::fraction)?;
    table.update("unlit", &mut material.unlit, Value::boolean)?;
    table.update("double_sided", &mut material.double_sided, Value::boolean)?;
    let given_specular = table.optional("specular", color)?;
    let diffuse = material.base_color.truncate();
    let specular = given_specular.unwrap_or(Vec3::ONE);
    let ambient = table.optional("ambient", color)?;
    let shininess = table.optional("shininess", Value::non_negative)?;
    if given_specular.is_some() || ambient.is_some() || shininess.is_some() {
        let ambient = ambient.unwrap_or(diffuse);
        let shininess = shininess.unwrap_or(Phong::DEFAULT_SHININESS);
        material.phong = Some(Phong { ambient, diffuse, specular, shininess });
    }
    material.specular = specular.max_element().min(1.0);
    material.specular_color = if material.specular > 0.0 { specular / material.specular } else { Vec3::ONE };
    Ok(())
}

fn read_layers(material: &mut Material, table: &mut Table<'_>) -> Result<()> {
    table.update("clearcoat", &mut material.clearcoat, Value::fraction)?;
    table.update("clearcoat_roughness", &mut material.clearcoat_roughness, Value::fraction)?;
    table.update("clearcoat_normal_scale", &mut material.clearcoat_normal_scale, |value| Ok(value.number()? as f32))?;
    table.update("sheen", &mut material.sheen_color, color)?;
    table.update("sheen_roughness", &mut material.sheen_roughness, Value::fraction)?;
    table.update("anisotropy", &mut material.anisotropy, Value::fraction)?;
    material.anisotropy_rotation_radians = table.or("anisotropy_rotation", 0.0, Value::number)?.to_radians() as f32;
    table.update("iridescence", &mut material.iridescence, Value::fraction)?;
    table.update("iridescence_ior", &mut material.iridescence_ior, index_of_refraction)?;
    table.update("iridescence_thickness", &mut material.iridescence_thickness_nm, |value| {
        let range = per_axis(value)?.map(|nanometres| nanometres as f32);
        if range.iter().all(|&end| end >= 0.0) { Ok(range) } else { Err(value.must_be("at least 0")) }
    })
}

fn read_volume(material: &mut Material, table: &mut Table<'_>) -> Result<()> {
    table.update("transmission", &mut material.transmission, Value::fraction)?;
    table.update("thickness", &mut material.thickness, Value::non_negative)?;
    table.update("dispersion", &mut material.dispersion, Value::non_negative)?;
    table.update("diffuse_transmission", &mut material.diffuse_transmission, Value::fraction)?;
    table.update("diffuse_transmission_color", &mut material.diffuse_transmission_color, color)?;
    if let Some(tint) = table.optional("attenuation_color", color)? {
        material.attenuation_color = tint;
        material.attenuation_distance = 1.0;
    }
    table.update("attenuation_distance", &mut material.attenuation_distance, |value| Ok(value.positive()? as f32))
}

/// Reads the texturing features of the fixed-function pipeline.
fn read_fixed_function(material: &mut Material, table: &mut Table<'_>) -> Result<()> {
    table.update("height_scale", &mut material.height_scale, Value::fraction)?;
    material.uv_planes = table.optional("uv_planes", |value| {
        let planes = value.array(|plane| plane.numbers().map(|plane| glam::DVec4::from(plane).as_vec4()))?;
        planes.try_into().map_err(|_| value.must_be("two planes of four numbers each"))
    })?;
    material.cube_map = table.optional("cube_map", |value| {
        value.table(|table| {
            Ok(CubeMap {
                refracts: table.or("mode", false, |mode| mode.choice(&[("reflect", false), ("refract", true)]))?,
                live: table.or("source", false, |source| source.choice(&[("environment", false), ("live", true)]))?,
                strength: table.or("strength", 1.0, Value::fraction)?,
            })
        })
    })?;
    if let Some(mode) = table.get("texture_mode")
        && mode.choice(&[("modulate", false), ("replace", true)])?
    {
        if !material.textures.contains_key(&Slot::BaseColor) {
            return Err(mode.error("there is no `textures.color` to replace the lit colour with"));
        }
        material.unlit = true;
        material.phong = None;
        material.base_color = Vec3::ONE.extend(material.base_color.w);
    }
    Ok(())
}

/// Reads `water`, and sets the volume's factors so that a ray tracer treats it as the top of a solid of glass.
fn read_water(material: &mut Material, table: &mut Table<'_>) -> Result<()> {
    material.water = Some(Water {
        color: table.or("color", Vec3::ZERO, color)?,
        ripples: table.or("ripples", 0.0, Value::fraction)?,
        wavelength: table.or("wavelength", 1.0, Value::positive)? as f32,
    });
    let absorption = table.or("absorption", Vec3::new(0.45, 0.07, 0.04), color)?;
    material.attenuation_distance = absorption.max_element().max(1e-12).recip();
    material.attenuation_color = (-absorption * material.attenuation_distance).exp();
    material.transmission = 1.0;
    material.thickness = 1.0;
    material.ior = 1.333;
    material.roughness = 0.1;
    Ok(())
}

fn read_mirror_and_displacement(material: &mut Material, table: &mut Table<'_>) -> Result<()> {
    table.update("mirror", &mut material.mirror, Value::fraction)?;
    match table.one_of(&["displacement", "geometry_copies"])? {
        Some(value) if value.key == "geometry_copies" => material.copies = Some(value.table(copies)?),
        Some(value) if material.textures.get(&Slot::Height).is_none_or(|texture| texture.image.view.is_some()) => {
            return Err(value.error("there is no image or pattern in `textures.height` to displace by"));
        }
        Some(value) => material.displacement = value.number()? as f32,
        None => {}
    }
    Ok(())
}

fn copies(table: &mut Table<'_>) -> Result<Copies> {
    let count = table.require("count")?.integer(1..=Copies::MAX_COUNT)?;
    let step = table.or("step", glam::DVec3::ZERO, vector)?.extend(table.or("swell", 0.0, Value::number)?);
    Ok(Copies { count, step: step.as_vec4() })
}

fn check_reflector(material: &Material) -> Result<(), String> {
    let (key, is_glass) = match (material.mirror > 0.0, material.water) {
        (false, None) => return Ok(()),
        (true, Some(_)) => return Err("give `mirror` or `water`, not both".into()),
        (true, None) => ("mirror", material.transmission > 0.0),
        (false, Some(_)) => ("water", false),
    };
    let is_supported = material.alpha != AlphaMode::Blend
        && !material.operations.is_order_dependent()
        && !material.modifies_geometry();
    if is_supported && !is_glass {
        return Ok(());
    }
    Err(format!(
        "a `{key}` cannot also be blended, transmit, be displaced or copied, or have depth, stencil or logic operations"
    ))
}

fn index_of_refraction(value: Value<'_>) -> Result<f32> {
    value.within(1.0..=f32::INFINITY)
}
