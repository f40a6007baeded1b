//! Standard input, and camera and list files as people save them.

use std::fs::File;

use crate::sandbox::{Sandbox, expect_status};

const TRIANGLE: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n";
const SMALL: &str = "--preset software --size 8x8";

#[test]
fn a_model_may_come_from_standard_input() {
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", TRIANGLE);
    let piped = |arguments: &str, status| {
        expect_status(sandbox.command(arguments).stdin(File::open(sandbox.path("a.obj")).unwrap()), status)
    };
    piped(&format!("render - {SMALL} -o {{model}}.png"), 0);
    sandbox.run(&format!("render a.obj {SMALL} -o a.png"));
    assert_eq!(sandbox.read("model.png"), sandbox.read("a.png"));
    assert!(piped("info - --json", 0).stdout.contains(r#""triangles": 1"#));
    assert!(piped("render - --cameras - -o b.png", 2).stderr.contains("only one of the inputs"));
}

#[test]
fn a_list_may_have_comments_quotes_spaces_and_any_line_ending() {
    let sandbox = Sandbox::new();
    ["a.obj", "b c.obj", "d.obj", "#e #1.obj"].into_iter().for_each(|name| sandbox.write(name, TRIANGLE));
    let list = "# Chairs\r  a.obj \t\r\n\"b c.obj\" # quoted\n\nd.obj # bare\r#e #1.obj";
    let utf16: Vec<_> = list.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (folder, bytes) in [("one", list.as_bytes()), ("two", &utf16)] {
        sandbox.write("list.txt", bytes);
        expect_status(&mut sandbox.command(&format!("render --list list.txt {SMALL} -o {folder}/{{model}}.png")), 0);
        assert_eq!(sandbox.list(folder), ["#e #1.png", "a.png", "b c.png", "d.png"]);
    }
    sandbox.write("list.txt", b"# caf\xe9\na.obj\ncaf\xe9.obj");
    let error = expect_status(&mut sandbox.command("render --list list.txt -o {model}.png"), 1).stderr;
    assert!(error.contains("list.txt: line 3") && error.contains("save the file as UTF-8"), "{error}");
}

#[test]
fn a_camera_file_may_have_whole_floats_and_flat_matrices_but_no_legacy_encoding() {
    let sandbox = Sandbox::new();
    sandbox.write("a.obj", TRIANGLE);
    let render = |cameras: &[u8], status| {
        sandbox.write("cameras.json", cameras);
        let arguments = format!("render a.obj {SMALL} --cameras cameras.json -o a.png --write-camera out.json");
        expect_status(&mut sandbox.command(&arguments), status).stderr
    };
    render(br#"{"size": [32.0, 24], "K": [30, 0, 16, 0, 40, 12, 0, 0, 1], "world_from_camera": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, -4]}"#, 0);
    let written = sandbox.json("out.json");
    assert_eq!((&written["size"], &written["intrinsics"]), (&[32, 24].into(), &[30.0, 40.0, 16.0, 12.0].into()));
    assert_eq!(written["world_from_camera"][2][3], -4.0);
    assert!(render(br#"{"eye": [0, 0, 4], "fov": "wide"}"#, 1).contains("camera 0: `fov`: invalid type"));
    assert!(render(br#"{"eye": [0, 0, 4], "size": [32.5, 24]}"#, 1).contains("camera 0: `size`: "));
    for name in [&b"caf\xe9"[..], b"\xd5\xfd\xc3\xe6"] {
        let error = render(&[b"{\"eye\": [0, 0, 4],\n\"name\": \"", name, b"\"}"].concat(), 1);
        assert!(error.contains("cameras.json: line 2") && error.contains("legacy encoding"), "{error}");
    }
}
