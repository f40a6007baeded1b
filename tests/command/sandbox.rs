//! A folder to run the command in, with a few small inputs.

use std::path::PathBuf;
use std::process::Command;

use image::RgbaImage;
use tempfile::TempDir;

/// A red square that fills the middle of a blue picture, as `--size 32x32` shows it from pixel 8 to pixel 24.
const SQUARE: &str = r##"
background = "#0000ff"
environment = "none"
camera = { eye = [0, 0, 2], fov = 90 }
node = [{ shape = "plane", rotation = [90, 0, 0], material = { color = [0.5, 0, 0], unlit = true } }]
"##;

/// From above, a lit floor fills the picture. A roof out of sight shades the left quarter.
pub const ROOF: &str = "
environment = 'none'
camera = { eye = [0, 1, 0], up = [0, 0, -1], fov = 90 }
light = [{ type = 'directional', direction = [0, -1, 0] }]
node = [{ shape = 'plane', scale = 2 }, { shape = 'box', translation = [-2.5, 4, 0], scale = 2 }]
";

const TETRAHEDRON: &str = "v 0 0 0\nv 1 0 0\nv 0 2 0\nv 0 0 3\nf 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n";

/// A triangle that has slid two units right after a tenth of a second, and then stays for 1000 seconds.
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

    /// The names in a folder, in order.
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

    /// The command with these arguments, split at spaces, and no display.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_glanz"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR")).env("XDG_CONFIG_HOME", self.path("config"));
        command.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
        command
    }

    /// The standard output of a run that must succeed with nothing to complain of.
    pub fn run(&self, arguments: &str) -> String {
        let (output, errors) = finish(&mut self.command(arguments), 0);
        assert!(!errors.contains("warning:") && !errors.contains("error:"), "glanz {arguments}: {errors}");
        output
    }

    /// Renders under validation.
    pub fn render(&self, arguments: &str) -> RgbaImage {
        assert_eq!(self.run(&format!("render {arguments} --validate -o out.png")), "");
        self.picture("out.png")
    }
}

/// The standard output and the standard error of a run that must end with this status.
pub fn finish(command: &mut Command, status: i32) -> (String, String) {
    let output = command.output().unwrap();
    let [results, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{command:?}: {errors}");
    (results, errors)
}
