//! The process's memory over many frames, the driver's included. Only a process of its own can show that.

use std::io::Read;
use std::process::Stdio;

use crate::resident::resident_bytes;
use crate::sandbox::Sandbox;

/// A frame is larger than a pipe's buffer, so the command cannot run far ahead of the reader.
const FRAME_BYTES: u64 = 160 * 160 * 3;
const FRAMES: u64 = 100;
/// A driver that compiles a shader for each draw, and keeps it, grows by 400 KiB a frame or more.
const MOST_KIB_PER_FRAME: u64 = 100;

/// These presets' shaders branch on a uniform.
#[test]
fn a_turntable_holds_memory_flat() {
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
        assert!(late < early + FRAMES * MOST_KIB_PER_FRAME, "{preset}: {early} KiB, then {late} KiB");
    }
}
