//! Chi-squared tests of BSDF sampling, after pbrt's: for every lobe, a histogram of the directions that the real shader
//! samples must match the integral of the pdf over each cell of the sphere.

use std::f64::consts::{PI, TAU};
use std::sync::Arc;

use glam::{DVec3, UVec3, Vec3, Vec4};

use crate::Result;
use crate::gpu::shaders::bsdf_probe::{Bindings, Constants};
use crate::gpu::tests::with_gpu;
use crate::gpu::{Gpu, vk};
use crate::prepare::{Lights, MeshKey};
use crate::render::assets::SharedImages;
use crate::render::draw::Lighting;
use crate::render::draw::lighting::{SceneLighting, ViewLighting};
use crate::settings::{EnvironmentLight, ShadingModel};

const SAMPLES: usize = 100_000;
/// The histogram has this many cells in the polar angle, and twice as many in the azimuth.
const ROWS: usize = 16;
/// The midpoint rule integrates each cell with this many steps a side, of 0.016 radians. The narrowest lobe that is
/// tested is ten times as wide.
const STEPS: usize = 12;
/// Cells that expect fewer samples are pooled, because the statistic has its distribution only for larger counts.
const MIN_EXPECTED: f64 = 5.0;
/// In standard deviations. A right sampler exceeds it once in 30,000 tests, and this file has about 40.
const MAX_DEVIATION: f64 = 4.0;
const VIEW_DEGREES: [f64; 3] = [10.0, 50.0, 80.0];
/// The index of refraction of `default_surface` in GLSL.
const IOR: f64 = 1.5;

/// The values of `query` in `bsdf_probe.comp`.
#[derive(Clone, Copy)]
enum Query {
    Pdf,
    Sample,
    Transmitted,
    InternallyReflected,
}

#[derive(Clone, Copy, Debug, Default)]
struct Material {
    albedo: f32,
    metallic: f32,
    roughness: f32,
    specular: f32,
    clearcoat: f32,
    sheen: f32,
    anisotropy: f32,
    iridescence: f32,
    transmission: f32,
    is_volume: bool,
    is_back_face: bool,
}

struct Probe<'g> {
    gpu: &'g mut Gpu,
    lighting: SceneLighting,
    /// Three uniform random numbers for each sample.
    random: Vec<Vec4>,
    /// The midpoints of the integration, cell by cell, each with its solid angle in w.
    grid: Vec<Vec4>,
}

impl<'g> Probe<'g> {
    fn new(gpu: &'g mut Gpu) -> Result<Self> {
        let environment = EnvironmentLight::default();
        let lighting = SceneLighting {
            lights: Lights::new(&[], &[], &environment),
            cookies: None,
            ibl: None,
            environment,
            ambient: Vec3::ZERO,
            model: ShadingModel::Pbr,
            shared: Arc::new(SharedImages::new(gpu)?),
        };
        // The test assumes independent samples, so these come from a 64-bit LCG and not from a Sobol sequence.
        let mut state = 1u64;
        let mut next = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            (state >> 40) as f32 / (1 << 24) as f32
        };
        let random = (0..SAMPLES).map(|_| Vec4::new(next(), next(), next(), 0.0)).collect();
        let step = PI / (ROWS * STEPS) as f64;
        let midpoint = |index: usize| {
            let cell = index / (STEPS * STEPS);
            let theta = ((cell / (2 * ROWS) * STEPS + index / STEPS % STEPS) as f64 + 0.5) * step;
            let phi = ((cell % (2 * ROWS) * STEPS + index % STEPS) as f64 + 0.5) * step;
            direction(theta, phi).extend(theta.sin() * step * step).as_vec4()
        };
        Ok(Self { gpu, lighting, random, grid: (0..2 * (ROWS * STEPS).pow(2)).map(midpoint).collect() })
    }

    /// Runs the shader over the grid for the pdf, and over the random numbers for the other queries.
    fn run(&mut self, material: Material, v: DVec3, query: Query) -> Result<Vec<Vec4>> {
        let inputs = if matches!(query, Query::Pdf) { &self.grid } else { &self.random };
        let bytes: &[u8] = bytemuck::cast_slice(inputs);
        let mut frame = self.gpu.frame()?;
        let lighting = Lighting::new(&mut frame, &self.lighting, &ViewLighting::default(), DVec3::ZERO)?;
        let usage = vk::BufferUsageFlags::STORAGE_BUFFER | vk::BufferUsageFlags::TRANSFER_SRC;
        let queries =
            frame.upload_buffer("queries", usage, bytes.len() as u64, |staged| staged.copy_from_slice(bytes))?;
        let bindings = Bindings {
            queries: &queries,
            to_viewer: v.as_vec3(),
            query: query as u32,
            clearcoat_normal: Vec3::new(0.2, 0.1, 1.0).normalize(),
            clearcoat: material.clearcoat,
            clearcoat_roughness: 0.4,
            albedo: material.albedo,
            metallic: material.metallic,
            roughness: material.roughness,
            specular: material.specular,
            sheen: material.sheen,
            anisotropy: material.anisotropy,
            iridescence: material.iridescence,
            transmission: material.transmission,
            is_back_face: material.is_back_face.into(),
        };
        let key = MeshKey::CLEARCOAT.when(material.clearcoat > 0.0)
            | MeshKey::SHEEN.when(material.sheen > 0.0)
            | MeshKey::ANISOTROPY.when(material.anisotropy > 0.0)
            | MeshKey::IRIDESCENCE.when(material.iridescence > 0.0)
            | MeshKey::TRANSMISSION.when(material.transmission > 0.0)
            | MeshKey::VOLUME.when(material.is_volume);
        let constants = Constants { material_key: key.material, maps: 0, key_lights: 0, lighting: 0 };
        let invocations = UVec3::new(inputs.len() as u32, 1, 1);
        frame
            .compute("BSDF probe", bindings)
            .with_sets(&[&lighting.set])
            .specialize(constants)
            .dispatch(invocations)?;
        let readback = frame.read_back_buffer(&queries)?;
        frame.submit()?;
        Ok(bytemuck::pod_collect_to_vec(self.gpu.read(&readback)?))
    }

    /// Returns by how many standard deviations the chi-squared statistic exceeds its mean. `pdf` has a value for each
    /// point of the grid, and a sample of zero stands for a lobe that the pdf does not cover.
    fn deviation(&self, samples: &[Vec4], pdf: impl Iterator<Item = f64>) -> f64 {
        let mut expected = vec![0.0; 2 * ROWS * ROWS];
        for (index, (point, pdf)) in self.grid.iter().zip(pdf).enumerate() {
            expected[index / (STEPS * STEPS)] += SAMPLES as f64 * pdf * f64::from(point.w);
        }
        let mut observed = vec![0.0; expected.len()];
        for sample in samples.iter().filter(|sample| **sample != Vec4::ZERO) {
            assert!((sample.length() - 1.0).abs() < 1e-3, "{sample} is no direction");
            let row = f64::from(sample.z).clamp(-1.0, 1.0).acos() / PI * ROWS as f64;
            let column = f64::from(sample.y.atan2(sample.x)).rem_euclid(TAU) / PI * ROWS as f64;
            observed[(row as usize).min(ROWS - 1) * 2 * ROWS + column as usize % (2 * ROWS)] += 1.0;
        }
        let (mut cells, rare): (Vec<_>, Vec<_>) =
            observed.into_iter().zip(expected).partition(|&(_, expected)| expected >= MIN_EXPECTED);
        cells.push(rare.into_iter().fold((0.0, 0.0), |sum, cell| (sum.0 + cell.0, sum.1 + cell.1)));
        let term = |&(observed, expected): &(f64, f64)| (observed - expected).powi(2) / expected.max(MIN_EXPECTED);
        let degrees_of_freedom = cells.len() as f64;
        // The cube root of a chi-squared variable is nearly normal (Wilson and Hilferty 1931).
        let variance = 2.0 / (9.0 * degrees_of_freedom);
        ((cells.iter().map(term).sum::<f64>() / degrees_of_freedom).cbrt() - (1.0 - variance)) / variance.sqrt()
    }
}

fn direction(theta: f64, phi: f64) -> DVec3 {
    DVec3::new(theta.sin() * phi.cos(), theta.sin() * phi.sin(), theta.cos())
}

fn views() -> [DVec3; 3] {
    VIEW_DEGREES.map(|degrees| direction(degrees.to_radians(), 2.0))
}

#[test]
fn every_reflecting_lobe_is_sampled_by_its_pdf() {
    let black = Material { roughness: 0.5, ..Material::default() };
    let metal = Material { albedo: 0.9, metallic: 1.0, specular: 1.0, ..black };
    let plastic = Material { albedo: 0.5, specular: 1.0, ..black };
    let materials = [
        ("diffuse", Material { albedo: 0.8, ..black }),
        ("sheen", Material { sheen: 1.0, ..black }),
        ("glossy metal", Material { roughness: 0.35, ..metal }),
        ("rough metal", Material { roughness: 1.0, ..metal }),
        ("anisotropic metal", Material { anisotropy: 0.8, ..metal }),
        ("clear coat", Material { clearcoat: 1.0, ..black }),
        ("plastic", plastic),
        (
            "all lobes",
            Material { clearcoat: 1.0, sheen: 0.3, anisotropy: 0.5, iridescence: 1.0, transmission: 0.5, ..plastic },
        ),
    ];
    with_gpu(|gpu| {
        let mut probe = Probe::new(gpu)?;
        for ((name, material), v) in materials.into_iter().flat_map(|material| views().map(|v| (material, v))) {
            let samples = probe.run(material, v, Query::Sample)?;
            let values = probe.run(material, v, Query::Pdf)?;
            let deviation = probe.deviation(&samples, values.iter().map(|value| value.x.into()));
            assert!(deviation < MAX_DEVIATION, "{name}, seen from {v}: {deviation:.1} standard deviations");
            assert!(values.iter().all(|value| value.x > 0.0 || value.y == 0.0), "{name} reflects where its pdf is 0");
        }
        Ok(())
    });
}

#[test]
fn a_pdf_whose_roughness_is_a_twentieth_off_is_rejected() {
    let metal = Material { albedo: 0.9, metallic: 1.0, roughness: 0.5, ..Material::default() };
    with_gpu(|gpu| {
        let mut probe = Probe::new(gpu)?;
        let v = views()[1];
        let samples = probe.run(metal, v, Query::Sample)?;
        let values = probe.run(Material { roughness: 0.525, ..metal }, v, Query::Pdf)?;
        let deviation = probe.deviation(&samples, values.iter().map(|value| value.x.into()));
        assert!(deviation > MAX_DEVIATION, "only {deviation:.1} standard deviations");
        Ok(())
    });
}

/// The distribution of GGX normals that are visible from `v` (Heitz 2018).
fn visible_normal_pdf(v: DVec3, h: DVec3, alpha: f64) -> f64 {
    let alpha2 = alpha * alpha;
    let distribution = alpha2 / (PI * (h.z * h.z * (alpha2 - 1.0) + 1.0).powi(2));
    let masking = 2.0 * v.z / (v.z + (alpha2 + (1.0 - alpha2) * v.z * v.z).sqrt());
    if h.z > 0.0 { masking * v.dot(h).max(0.0) * distribution / v.z } else { 0.0 }
}

fn reflection_pdf(v: DVec3, l: DVec3, alpha: f64) -> f64 {
    let h = (v + l).normalize();
    visible_normal_pdf(v, h, alpha) / (4.0 * v.dot(h))
}

/// `eta` is the index of refraction on the far side over that on the viewer's (Walter et al. 2007).
fn refraction_pdf(v: DVec3, l: DVec3, alpha: f64, eta: f64) -> f64 {
    let h = (v + eta * l).normalize();
    let h = h * h.z.signum();
    let jacobian = eta * eta * (-l.dot(h)).max(0.0) / (v.dot(h) + eta * l.dot(h)).powi(2);
    visible_normal_pdf(v, h, alpha) * jacobian
}

/// The path tracer uses no MIS for transmission, so shaders have no pdf for it. These are the papers' formulas.
#[test]
fn the_transmitted_lobe_is_sampled_by_the_published_pdfs() {
    let thin = Material { albedo: 1.0, specular: 1.0, roughness: 0.75, transmission: 1.0, ..Material::default() };
    let entering = Material { is_volume: true, ..thin };
    let leaving = Material { is_back_face: true, ..entering };
    let alpha = f64::from(thin.roughness).powi(2);
    with_gpu(|gpu| {
        let mut probe = Probe::new(gpu)?;
        let mut check = |name: &str, material, query, pdf: &dyn Fn(DVec3, DVec3) -> f64| {
            for v in views() {
                let samples = probe.run(material, v, query)?;
                // A direction on the wrong side of the surface is mirrored back, so its density adds to its image's.
                let side = if matches!(query, Query::Transmitted) { -1.0 } else { 1.0 };
                let folded = |l: DVec3| if l.z * side > 0.0 { pdf(v, l) + pdf(v, l.with_z(-l.z)) } else { 0.0 };
                let deviation =
                    probe.deviation(&samples, probe.grid.iter().map(|point| folded(point.truncate().into())));
                assert!(deviation < MAX_DEVIATION, "{name}, seen from {v}: {deviation:.1} standard deviations");
            }
            Result::<()>::Ok(())
        };
        // A thin wall transmits the mirror image of a reflection, whose alpha is scaled by IOR − 1.
        check("a thin wall", thin, Query::Transmitted, &|v, l| reflection_pdf(v, l, alpha * (IOR - 1.0)))?;
        check("entering a volume", entering, Query::Transmitted, &|v, l| refraction_pdf(v, l, alpha, IOR))?;
        check("leaving a volume", leaving, Query::Transmitted, &|v, l| refraction_pdf(v, l, alpha, 1.0 / IOR))?;
        check("reflection inside a volume", leaving, Query::InternallyReflected, &|v, l| reflection_pdf(v, l, alpha))
    });
}
