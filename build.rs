//! Compiles `shaders/` to SPIR-V, reflects it, and generates the Rust side of every shared struct and binding.

#[path = "build/compile.rs"]
mod compile;
#[path = "build/generate.rs"]
mod generate;
#[path = "build/reflect.rs"]
mod reflect;
#[path = "build/spirv.rs"]
mod spirv;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

fn build() -> Result<()> {
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    let mut interface = reflect::Interface::of_headers(Path::new("shaders"))?;
    for program in compile::programs(Path::new("shaders"))? {
        for stage in program.stage_sets.iter().flatten() {
            let bytes: Vec<u8> = stage.spirv.iter().flat_map(|word| word.to_ne_bytes()).collect();
            std::fs::write(out.join(&stage.file_name), bytes)?;
        }
        interface.add(&program)?;
    }
    Ok(std::fs::write(out.join("shaders.rs"), generate::rust(&interface))?)
}

fn main() -> ExitCode {
    println!("cargo::rerun-if-changed=shaders");
    let Err(error) = build() else { return ExitCode::SUCCESS };
    error.to_string().lines().for_each(|line| println!("cargo::error={line}"));
    ExitCode::FAILURE
}
