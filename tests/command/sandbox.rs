//! A temporary folder to run the command in, with a few small input files.

use std::path::PathBuf;
use std::process::Command;

use image::RgbaImage;
use tempfile::TempDir;

/// A red square on a blue background. At `--size 32x32` it covers pixels 8 to 23 on both axes.
const SQUARE: &str = r##"
background = "#0000ff"
environment = "none"
camera = { eye = [0, 0, 2], fov = 90 }
node = [{ shape = "plane", rotation = [90, 0, 0], material = { color = [0.5, 0, 0], unlit = true } }]
"##;

/// A lit floor, seen from above, that fills the picture. A roof outside the view shadows the left quarter.
pub const ROOF: &str = "
environment = 'none'
camera = { eye = [0, 1, 0], up = [0, 0, -1], fov = 90 }
light = [{ type = 'directional', direction = [0, -1, 0] }]
node = [{ shape = 'plane', scale = 2 }, { shape = 'box', translation = [-2.5, 4, 0], scale = 2 }]
";

const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

/// A triangle that moves two units to the right in a tenth of a second, and then stays there until 1000 seconds.
const SLIDE: &str = r#"{"asset": {"version": "2.0"}, "scenes": [{"nodes": [0]}], "nodes": [{"mesh": 0}],
"meshes": [{"primitives": [{"attributes": {"POSITION": 0}}]}],
"animations": [{"samplers": [{"input": 1, "output": 2}],
    "channels": [{"sampler": 0, "target": {"node": 0, "path": "translation"}}]}],
"accessors": [
    {"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]},
    {"bufferView": 0, "byteOffset": 36, "componentType": 5126, "count": 3, "type": "SCALAR", "min": [0], "max": [1000]},
    {"bufferView": 0, "byteOffset": 48, "componentType": 5126, "count": 3, "type": "VEC3"}],
"bufferViews": [{"buffer": 0, "byteLength": 84}], "buffers": [{"uri": "slide.bin", "byteLength": 84}]}"#;
const SLIDE_DATA: [f32; 21] = [0., 0., 0., 1., 0., 0., 0., 1., 0., 0., 0.1, 1000., 0., 0., 0., 2., 0., 0., 2., 0., 0.];

pub struct Sandbox(TempDir);

impl Sandbox {
    pub fn new() -> Self {
        let sandbox = Self(tempfile::tempdir().unwrap());
        sandbox.write("square.toml", SQUARE);
        sandbox.write("tetrahedron.obj", TETRAHEDRON);
        sandbox.write("slide.gltf", SLIDE);
        sandbox.write("slide.bin", SLIDE_DATA.map(f32::to_le_bytes).as_flattened());
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// The sorted names of the entries in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = self.path(folder).read_dir().into_iter().flatten();
        let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    pub fn picture(&self, name: &str) -> RgbaImage {
        image::open(self.path(name)).unwrap().into_rgba8()
    }

    pub fn json(&self, name: &str) -> serde_json::Value {
        serde_json::from_slice(&self.read(name)).unwrap()
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    /// Builds a `glanz` command that has no display. The arguments are split at whitespace.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_glanz"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR")).env("XDG_CONFIG_HOME", self.path("config"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    /// Runs a command that must succeed without warnings, and returns its standard output.
    pub fn run(&self, arguments: &str) -> String {
        let Streams { stdout, stderr } = expect_status(&mut self.command(arguments), 0);
        assert!(!stderr.contains("warning:") && !stderr.contains("error:"), "glanz {arguments}: {stderr}");
        stdout
    }

    /// Renders with validation enabled, and returns the picture.
    pub fn render(&self, arguments: &str) -> RgbaImage {
        assert_eq!(self.run(&format!("render {arguments} --validate -o out.png")), "");
        self.picture("out.png")
    }
}

pub struct Streams {
    pub stdout: String,
    pub stderr: String,
}

/// Runs a command, asserts its exit status, and returns what it printed.
pub fn expect_status(command: &mut Command, status: i32) -> Streams {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}: {stderr}");
    Streams { stdout, stderr }
}
