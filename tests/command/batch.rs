//! `glanz render` with many scenes or many frames.

use std::io::Read;
use std::process::Stdio;

use crate::render::extent;
use crate::sandbox::{Sandbox, finish};

const SMALL: &str = "--size 32x32 --preset plain --env none";

#[test]
fn a_bad_file_stops_nothing_and_shows_in_the_summary() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.glb", "glTF, or so it says");
    sandbox.write("list.txt", "\u{feff}bad.glb\r\nsquare.toml\r\n\r\ngone.obj\r\ntetrahedron.obj");
    let batch = format!("render --list list.txt {SMALL} --validate -o out/{{model}}.png");
    let (results, errors) = finish(&mut sandbox.command(&batch), 1);
    assert!(results.is_empty() && errors.contains("2 written, 0 skipped, 2 failed"), "{errors}");
    assert!(errors.ends_with("error: 2 of 4 scenes failed:\n  bad.glb\n  gone.obj\n"), "{errors}");
    assert_eq!(sandbox.list("out"), ["square.png", "tetrahedron.png"]);
    assert!(sandbox.picture("out/tetrahedron.png") == sandbox.render(&format!("tetrahedron.obj {SMALL}")));
}

#[test]
fn shards_and_resumed_runs_give_the_bytes_of_one_run() {
    let sandbox = Sandbox::new();
    let run = |folder: &str, options: &str| {
        let name = format!("{folder}/{{model}}");
        let outputs = format!("-o {name}-{{frame}}.png --aov shadow={name}-{{frame}}.npy --write-camera {name}.json");
        let batch = format!("render tetrahedron.obj slide.gltf --size 24x24 --turntable 3 {outputs} {options}");
        let errors = finish(&mut sandbox.command(&batch), 0).1;
        let files = sandbox.list(folder).into_iter().map(|name| (sandbox.read(&format!("{folder}/{name}")), name));
        (files.collect::<Vec<_>>(), errors)
    };
    let whole = run("whole", "").0;
    assert_eq!(whole.len(), 14);
    // Two shards take a scene each, and three share the frames.
    for (folder, shards) in [("by-scene", &["1/2", "2/2"][..]), ("by-frame", &["0/3", "1/3", "2/3"])] {
        let runs: Vec<_> = shards.iter().map(|shard| run(folder, &format!("--shard {shard}"))).collect();
        let written = runs.iter().map(|run| run.1.split(' ').next().unwrap().parse::<usize>().unwrap());
        assert!(written.sum::<usize>() == 14 && runs[0].0.len() < 14 && runs.last().unwrap().0 == whole, "{folder}");
    }
    std::fs::remove_file(sandbox.path("whole/tetrahedron-0002.npy")).unwrap();
    let (resumed, errors) = run("whole", "--skip-existing");
    assert!(resumed == whole && errors.starts_with("1 written, 13 skipped"), "{errors}");
}

#[test]
fn an_output_never_replaces_a_later_scenes_texture() {
    let sandbox = Sandbox::new();
    image::RgbImage::new(2, 1).save(sandbox.path("square.png")).unwrap();
    let before = sandbox.read("square.png");
    sandbox.write("painted.toml", "node = [{ shape = 'box', material.textures.color = 'square.png' }]");
    let batch = format!("render square.toml painted.toml {SMALL} -o {{model}}.png");
    assert!(finish(&mut sandbox.command(&batch), 1).1.contains("square.png is an input"));
    assert!(sandbox.read("square.png") == before && sandbox.path("painted.png").exists());
}

#[test]
fn a_turntable_goes_once_round_and_crops_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", "node = [{ shape = 'box', scale = [0.2, 0.2, 3], translation = [9, 0, 0] }]");
    for lens in ["", "--orthographic"] {
        sandbox.run(&format!("render bar.toml {SMALL} {lens} --turntable 50 -o {{frame:1}}.png --write-camera c.json"));
        let extents: Vec<_> = (0..50).map(|frame| extent(&sandbox.picture(&format!("{frame}.png")))).collect();
        assert!(extents.as_flattened().iter().all(|edge| (1..31).contains(edge)), "{extents:?}");
        assert!(extents.iter().any(|[left, right, ..]| right - left >= 22), "it stands too far back: {extents:?}");
        let eye =
            |frame: usize, axis: usize| sandbox.json("c.json")[frame]["world_from_camera"][axis][3].as_f64().unwrap();
        let halfway = [0, 2].map(|axis| eye(0, axis).midpoint(eye(25, axis)));
        assert!((halfway[0] - 9.0).abs() < 1e-9 && halfway[1].abs() < 1e-9 && eye(0, 2) > 3.0, "{halfway:?}");
    }
}

#[test]
fn an_animation_goes_to_a_pipe_or_a_gif_frame_by_frame() {
    let sandbox = Sandbox::new();
    let view = format!("slide.gltf {SMALL} --eye 1.5,0,2 --target 1.5,0,0 --fov 90");
    let play = format!("render {view} --animate=0:0.15 --fps 20");
    let stream = sandbox.command(&format!("{play} -o - --format ppm")).output().unwrap().stdout;
    let frames = stream.chunks(stream.len() / 3).map(|frame| image::load_from_memory(frame).unwrap().into_rgba8());
    // A unit is 8 pixels, and the triangle slides one a frame.
    assert_eq!(frames.map(|frame| extent(&frame)[0]).collect::<Vec<_>>(), [4, 12, 20]);

    sandbox.run(&format!("{play} -o film.gif"));
    let film = gif::Decoder::new(std::fs::File::open(sandbox.path("film.gif")).unwrap()).unwrap();
    let left = |pixels: &[u8]| (0..pixels.len()).filter(|&at| pixels[at] != pixels[0]).map(|at| at % 32).min();
    let frames = film.into_iter().map(Result::unwrap).map(|frame| (frame.delay, left(&frame.buffer).unwrap()));
    assert_eq!(frames.collect::<Vec<_>>(), [(5, 4), (5, 12), (5, 20)]);

    // The whole animation has 30,000 frames, of which the reader wants one.
    let mut endless = sandbox.command(&format!("render {view} --animate -o -"));
    let mut child = endless.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut signature = [0; 4];
    child.stdout.take().unwrap().read_exact(&mut signature).unwrap();
    assert!(&signature == b"\x89PNG" && child.wait().unwrap().success());
}

#[cfg(unix)]
#[test]
fn an_interrupt_leaves_only_whole_files() {
    use std::os::unix::process::ExitStatusExt;
    let sandbox = Sandbox::new();
    let outputs: String = (0..20).map(|copy| format!(" --aov shadow=out/{{frame}}-{copy}.npy")).collect();
    let batch = format!("render square.toml {SMALL} --turntable 100000 -o out/{{frame}}.png{outputs}");
    let mut child = sandbox.command(&batch).spawn().unwrap();
    while sandbox.list("out").len() < 50 && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    // Unlike SIGINT, a shell does not have its background jobs ignore this one.
    finish(std::process::Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]), 0);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    let names = sandbox.list("out");
    assert!(names.len().is_multiple_of(21) && names.iter().all(|name| !name.starts_with('.')), "{names:?}");
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_room_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("out/old.bmp", "old");
    // Without Vulkan: lavapipe 25 keeps its memory in a file, and crashes when that meets the limit.
    let limited = "ulimit -f 2000 && exec \"$0\" render square.toml --size 1200x1200 --preset software -o out/old.bmp";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", limited, env!("CARGO_BIN_EXE_glanz")]).current_dir(sandbox.path(""));
    assert!(finish(shell.env("XDG_CACHE_HOME", sandbox.path("cache")), 1).1.contains("error: out/old.bmp: "));
    assert!(sandbox.list("out") == ["old.bmp"] && sandbox.read("out/old.bmp") == b"old");
}

#[test]
fn processes_that_share_the_caches_give_the_same_bytes_and_leave_one_file() {
    let sandbox = Sandbox::new();
    let start = |name: &str| {
        let mut command = sandbox.command(&format!("render tetrahedron.obj {SMALL} --validate -o {name}"));
        command.env("XDG_CACHE_HOME", sandbox.path("cache")).stderr(Stdio::null()).spawn().unwrap()
    };
    // Two that find nothing and both write, then two that read what those left.
    for names in [["a.png", "b.png"], ["c.png", "d.png"]] {
        assert!(names.map(start).iter_mut().all(|child| child.wait().unwrap().success()));
        assert!(names.iter().all(|name| sandbox.read(name) == sandbox.read("a.png")));
    }
    // Other systems keep their caches elsewhere.
    assert!(!cfg!(target_os = "linux") || sandbox.list("cache/glanz").len() == 1);
}
