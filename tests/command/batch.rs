//! `glanz render` with many scenes or many frames.

use std::io::Read;
use std::process::Stdio;

use crate::render::drawn_bounds;
use crate::sandbox::{Sandbox, Streams, expect_status};

const SMALL: &str = "--size 32x32 --preset plain --env none";

#[test]
fn a_bad_file_does_not_stop_the_batch_and_is_listed_in_the_summary() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.glb", "glTF, or so it says");
    sandbox.write("list.txt", "\u{feff}bad.glb\r\nsquare.toml\r\n\r\ngone.obj\r\ntetrahedron.obj");
    let batch = format!("render --list list.txt {SMALL} --validate -o out/{{model}}.png");
    let Streams { stdout, stderr: errors } = expect_status(&mut sandbox.command(&batch), 1);
    assert!(stdout.is_empty() && errors.contains("2 written, 0 skipped, 2 failed"), "{errors}");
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
        expect_status(&mut sandbox.command(&batch), 0).stderr
    };
    let files = |folder: &str| -> Vec<_> {
        sandbox.list(folder).into_iter().map(|name| (sandbox.read(&format!("{folder}/{name}")), name)).collect()
    };
    run("whole", "");
    let whole = files("whole");
    assert_eq!(whole.len(), 14);
    // Two shards take one scene each, and three shards divide the frames.
    for (folder, shards) in [("by-scene", &["1/2", "2/2"][..]), ("by-frame", &["0/3", "1/3", "2/3"])] {
        let run_shard = |shard: &&str| -> usize {
            let summary = run(folder, &format!("--shard {shard}"));
            summary.lines().last().unwrap().split(' ').next().unwrap().parse().unwrap()
        };
        let written_by_first = run_shard(&shards[0]);
        assert!(files(folder).len() < 14, "{folder}");
        let written = written_by_first + shards[1..].iter().map(run_shard).sum::<usize>();
        assert!(written == 14 && files(folder) == whole, "{folder}");
    }
    std::fs::remove_file(sandbox.path("whole/tetrahedron-0002.npy")).unwrap();
    let summary = run("whole", "--skip-existing");
    assert!(files("whole") == whole && summary.contains("1 written, 13 skipped"), "{summary}");
}

#[test]
fn an_output_never_replaces_a_later_scenes_texture() {
    let sandbox = Sandbox::new();
    image::RgbImage::new(2, 1).save(sandbox.path("square.png")).unwrap();
    let before = sandbox.read("square.png");
    sandbox.write("painted.toml", "node = [{ shape = 'box', material.textures.color = 'square.png' }]");
    let batch = format!("render square.toml painted.toml {SMALL} -o {{model}}.png");
    assert!(expect_status(&mut sandbox.command(&batch), 1).stderr.contains("square.png is an input"));
    assert!(sandbox.read("square.png") == before && sandbox.path("painted.png").exists());
}

#[test]
fn a_turntable_goes_once_round_and_crops_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", "node = [{ shape = 'box', scale = [0.2, 0.2, 3], translation = [9, 0, 0] }]");
    for projection in ["", "--orthographic"] {
        sandbox.run(&format!(
            "render bar.toml {SMALL} {projection} --turntable 50 -o {{frame:1}}.png --write-camera c.json"
        ));
        let bounds: Vec<_> = (0..50).map(|frame| drawn_bounds(&sandbox.picture(&format!("{frame}.png")))).collect();
        assert!(bounds.as_flattened().iter().all(|edge| (1..31).contains(edge)), "{bounds:?}");
        assert!(bounds.iter().any(|[left, right, ..]| right - left >= 22), "it stands too far back: {bounds:?}");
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
    // One unit is 8 pixels, and the triangle moves one unit per frame.
    assert_eq!(frames.map(|frame| drawn_bounds(&frame)[0]).collect::<Vec<_>>(), [4, 12, 20]);

    sandbox.run(&format!("{play} -o slide.gif"));
    let decoder = gif::Decoder::new(std::fs::File::open(sandbox.path("slide.gif")).unwrap()).unwrap();
    let left = |pixels: &[u8]| (0..pixels.len()).filter(|&at| pixels[at] != pixels[0]).map(|at| at % 32).min();
    let frames = decoder.into_iter().map(Result::unwrap).map(|frame| (frame.delay, left(&frame.buffer).unwrap()));
    assert_eq!(frames.collect::<Vec<_>>(), [(5, 4), (5, 12), (5, 20)]);

    // The whole animation has 30,000 frames, but the reader closes the pipe during the first.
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
    // Use SIGTERM, because a shell makes its background jobs ignore SIGINT.
    expect_status(std::process::Command::new("sh").args(["-c", &format!("kill -TERM {}", child.id())]), 0);
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    let names = sandbox.list("out");
    assert!(names.len().is_multiple_of(21) && names.iter().all(|name| !name.starts_with('.')), "{names:?}");
}

#[cfg(unix)]
#[test]
fn a_write_that_runs_out_of_space_leaves_the_old_file() {
    let sandbox = Sandbox::new();
    sandbox.write("out/old.bmp", "old");
    // This uses the software pipeline, because lavapipe 25 backs its memory with a file and crashes when that file
    // reaches the limit.
    let limited = "ulimit -f 2000 && exec \"$0\" render square.toml --size 1200x1200 --preset software -o out/old.bmp";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", limited, env!("CARGO_BIN_EXE_glanz")]).current_dir(sandbox.path(""));
    assert!(
        expect_status(shell.env("XDG_CACHE_HOME", sandbox.path("cache")), 1).stderr.contains("error: out/old.bmp: ")
    );
    assert!(sandbox.list("out") == ["old.bmp"] && sandbox.read("out/old.bmp") == b"old");
}

#[test]
fn processes_that_share_the_caches_give_the_same_bytes_and_leave_one_file() {
    let sandbox = Sandbox::new();
    let start = |name: &str| {
        let mut command = sandbox.command(&format!("render tetrahedron.obj {SMALL} --validate -o {name}"));
        command.env("XDG_CACHE_HOME", sandbox.path("cache")).stderr(Stdio::null()).spawn().unwrap()
    };
    // The first two processes find no cache and both write one. The next two read it.
    for names in [["a.png", "b.png"], ["c.png", "d.png"]] {
        assert!(names.map(start).iter_mut().all(|child| child.wait().unwrap().success()));
        assert!(names.iter().all(|name| sandbox.read(name) == sandbox.read("a.png")));
    }
    // Other systems keep their caches elsewhere.
    assert!(!cfg!(target_os = "linux") || sandbox.list("cache/glanz").len() == 1);
}
