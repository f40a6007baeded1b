//! Reports the registers and spills of glanz's shaders under a GPU's own compiler, and fails if the default settings
//! spill. It needs no GPU, because Mesa's RADV can compile for one that is absent:
//!
//! ```sh
//! RADV_FORCE_FAMILY=navi21 cargo bench --bench registers
//! ```

use std::collections::BTreeMap;
use std::process::ExitCode;

use glanz::{DeviceOptions, Preset, Renderer, Scene, Shot};

/// The statistics to show, by RADV's names.
const COLUMNS: [&str; 5] = ["VGPRs", "SGPRs", "Spilled VGPRs", "Spilled SGPRs", "Subgroups per SIMD"];
const OTHER_PRESETS: [&str; 7] = ["deferred", "pcss", "raytraced", "quality", "raytrace", "pathtrace", "photo"];

fn main() -> glanz::Result<ExitCode> {
    let scenes = Scene::built_in();
    let defaults: Vec<_> = scenes.iter().map(|(name, _)| (*name, None)).collect();
    let spills = report("Every built-in scene with its own settings", &defaults)?;
    report("Other techniques", &OTHER_PRESETS.map(|preset| ("showcase", Some(preset))))?;
    println!("The defaults spill {spills} registers.");
    Ok(if spills == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Prints the worst case of each shader that these scenes and presets use, and returns the sum of all spills.
fn report(title: &str, shots: &[(&str, Option<&str>)]) -> glanz::Result<u64> {
    let mut options = DeviceOptions::default();
    options.device = Some("software".into());
    let mut renderer = Renderer::with_options(&options)?;
    for &(name, preset) in shots {
        let scene = Scene::open(name)?;
        let mut shot = Shot::new([32, 18]);
        let settings = shot.settings.insert(scene.settings().clone());
        preset.map(Preset::open).transpose()?.inspect(|preset| settings.apply(preset));
        settings.raytrace.samples = 1;
        renderer.render(&scene, &shot)?;
    }
    let mut rows = BTreeMap::<_, Vec<_>>::new();
    for shader in renderer.shader_statistics("radv")? {
        let value = |column| shader.values.iter().find(|(name, _)| name == column).map(|&(_, value)| value);
        let values = COLUMNS.map(|column| value(column).unwrap_or_else(|| panic!("the driver reports no {column}")));
        rows.entry(format!("{} {}", shader.program, shader.stage.to_lowercase())).or_default().push(values);
    }
    println!("{title}\n{:56}{:>10}  {}", "", "variants", COLUMNS.join("  "));
    let spills = |values: &[u64; 5]| values[2] + values[3];
    for (name, variants) in &rows {
        let worst = variants.iter().max_by_key(|values| (spills(values), values[0])).into_iter().flatten();
        let cells: Vec<_> = worst.zip(COLUMNS).map(|(value, column)| format!("{value:>0$}", column.len())).collect();
        println!("{name:56}{:>10}  {}", variants.len(), cells.join("  "));
    }
    println!();
    Ok(rows.values().flatten().map(spills).sum())
}
