//! Checks the process's memory, including the driver's, over many frames. This needs a separate process.

use std::io::Read;
use std::process::Stdio;

use crate::resident::resident_bytes;
use crate::sandbox::Sandbox;

/// A frame is larger than a pipe's buffer, so the command cannot run far ahead of the reader.
const FRAME_BYTES: u64 = 160 * 160 * 3;
const FRAMES: u64 = 100;
/// A driver that compiles and keeps a shader for each draw grows by at least 400 KiB per frame.
const MAX_KIB_PER_FRAME: u64 = 100;

/// These presets are chosen because their shaders branch on a uniform.
#[test]
fn memory_does_not_grow_during_a_turntable() {
    let sandbox = Sandbox::new();
    for preset in ["volume", "phong"] {
        let arguments = format!("render tetrahedron.obj --preset {preset} --size 160x160 --turntable 999");
        let mut child = sandbox.command(&format!("{arguments} --format ppm -o -"));
        let mut child = child.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        let mut pictures = child.stdout.take().unwrap();
        let [early, late] = [20, FRAMES].map(|frames| {
            let bytes = frames * FRAME_BYTES;
            assert_eq!(std::io::copy(&mut pictures.by_ref().take(bytes), &mut std::io::sink()).unwrap(), bytes);
            resident_bytes(child.id()).unwrap() / 1024
        });
        child.kill().unwrap();
        child.wait().unwrap();
        assert!(late < early + FRAMES * MAX_KIB_PER_FRAME, "{preset}: {early} KiB, then {late} KiB");
    }
}
