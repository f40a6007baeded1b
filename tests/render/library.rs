//! Scenes built and changed in code, and renderers on several threads.

use glanz::{Background, Camera, Light, Material, Mesh, Node, Renderer, Scene, Texture, Transform};

use crate::common::{TestRenderer, display_shot, quoted, scene};
use crate::messages;

const CAMERA_AND_AMBIENT: &str = "camera = { eye = [1, 3, 5] }\nambient = [0.1, 0.1, 0.1]";

#[test]
fn a_scene_built_in_code_gives_the_picture_of_its_scene_file() -> glanz::Result<()> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("two.png");
    let texels = [255, 0, 0, 255, 0, 90, 255, 255];
    image::save_buffer(&path, &texels, 1, 2, image::ColorType::Rgba8).unwrap();
    let written = scene(&[
        CAMERA_AND_AMBIENT,
        "light = [{ type = 'spot', position = [2, 4, 3], direction = [-2, -4, -3], intensity = 60, inner = 10, cutoff = 25, color = [1, 0.8, 0.6] }]",
        "[[node]]\ntranslation = [-1, 0, 0]\nrotation = [0, 30, 0]",
        "children = [{ shape = 'box', scale = [0.5, 1, 0.7], material = { color = [0.9, 0.5, 0.2], metallic = 1, roughness = 0.4 } }]",
        "[[node]]\nmesh = { positions = [[0, 0, 0], [2, 0, 0], [0, 2, 0]], uvs = [[0, 1], [1, 1], [0, 0]], colors = [[1, 1, 1], [1, 0, 1], [1, 1, 0]] }",
        &format!("material.textures.color = {{ file = {}, scale = 2, magnify = 'nearest' }}", quoted(&path)),
    ]);

    let mut built = scene(&[CAMERA_AND_AMBIENT]);
    let spot = Light::spot(60.0, 10.0, 25.0).with_color([1.0, 0.8, 0.6]);
    built.add(Node::light(spot).placed(Transform::looking([2.0, 4.0, 3.0], [0.0; 3])))?;
    let parent = built
        .add(Node::group().placed(Transform::IDENTITY.rotated([0.0, 1.0, 0.0], 30.0).translated([-1.0, 0.0, 0.0])))?;
    let copper = Material::new([0.9, 0.5, 0.2]).with_metallic(1.0).with_roughness(0.4);
    built.add(Node::mesh(&Mesh::cube(), &copper).placed(Transform::IDENTITY.scaled([0.5, 1.0, 0.7])).under(parent))?;
    let triangle = Mesh::triangles(&[[0.0; 3], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0]], &[[0, 1, 2]])?
        .with_uvs(&[[0.0, 1.0], [1.0, 1.0], [0.0, 0.0]])?
        .with_colors(&[[1.0; 4], [1.0, 0.0, 1.0, 1.0], [1.0, 1.0, 0.0, 1.0]])?;
    let stripes = Texture::from_rgba8([1, 2], &texels)?.pixelated().tiled([2.0; 2]);
    built.add(Node::mesh(&triangle, &Material::new([1.0; 3]).with_color_texture(&stripes)))?;

    let mut renderer = TestRenderer::new();
    let expected = renderer.linear(&written, 48, &[]);
    assert!(expected.pixels.iter().filter(|pixel| pixel.x > 0.15).count() > 100);
    assert_eq!(renderer.linear(&built, 48, &[]).fraction_differing(&expected, 1e-3), 0.0);
    Ok(())
}

#[test]
fn changes_between_frames_show_and_upload_nothing() -> glanz::Result<()> {
    let paint =
        || Texture::from_rgba8([256; 2], &[200; 4 << 16]).map(|grey| Material::new([1.0; 3]).with_color_texture(&grey));
    let mut scene = scene(&[CAMERA_AND_AMBIENT]);
    let material = paint()?;
    let ball = scene.add(Node::mesh(&Mesh::sphere(), &material))?;
    let lamp = scene.add(Node::light(Light::point(20.0)).placed(Transform::at([0.0, 3.0, 3.0])))?;

    // Keeping the earlier scenes keeps their uploads alive, so a second upload would take more memory.
    let mut renderer = TestRenderer::new();
    let mut earlier = Vec::new();
    let mut draw = |scene: &Scene| {
        earlier.push(scene.clone());
        (renderer.linear(scene, 16, &[]), renderer.report().memory_bytes)
    };
    // The first few frames fill the pools and free the staging buffers.
    let [.., (at_first, memory)] = [(); 4].map(|()| draw(&scene));
    let first = scene.clone();
    let mut last = at_first.clone();
    type Change<'a> = &'a dyn Fn(&mut Scene) -> glanz::Result<()>;
    let changes: [Change; 4] = [
        &|scene| scene.set_transform(ball, Transform::at([1.0, 0.0, 0.0])),
        &|scene| scene.set_transform(lamp, Transform::at([3.0, 2.0, 3.0])),
        &|scene| scene.set_light(lamp, Light::point(40.0).with_color([1.0, 0.0, 0.0])),
        &|scene| {
            scene.set_camera(Some(Camera::looking([4.0, 0.0, 1.0], [0.0; 3])));
            Ok(())
        },
    ];
    for (number, change) in changes.iter().enumerate() {
        change(&mut scene)?;
        let (frame, now) = draw(&scene);
        assert!(frame.fraction_differing(&last, 0.02) > 0.03, "change {number} does not show");
        assert_eq!(now, memory, "change {number}");
        last = frame;
    }
    assert!(draw(&first).0 == at_first, "the clone changed along with its original");

    // The memory figure does show the upload of a mesh, and that of a texture.
    scene.set_mesh(ball, &Mesh::sphere(), &material)?;
    let with_new_mesh = draw(&scene).1;
    scene.set_material(ball, &paint()?)?;
    assert!(with_new_mesh > memory + 100_000 && draw(&scene).1 > with_new_mesh + 100_000);
    Ok(())
}

#[test]
fn an_edit_neither_uploads_light_cookies_nor_warns_again() -> glanz::Result<()> {
    messages::take();
    let spot = "[[light]]\ntype = 'spot'\nposition = [0, 3, 0]\ndirection = [0, -1, 0]\nshadows = true";
    let cookie = "texture = { checker = ['#fff', '#000'] }";
    let mut scene = scene(&[CAMERA_AND_AMBIENT, &[spot; 9].join("\n"), cookie]);
    let moved = scene.add(Node::group())?;

    let mut renderer = TestRenderer::new();
    for height in [0.0, 0.1, 0.2] {
        scene.set_transform(moved, Transform::at([0.0, height, 0.0]))?;
        renderer.linear(&scene, 4, &["shadows.technique=map", "shadows.resolution=64"]);
    }
    let messages = messages::take();
    let count = |words| messages.iter().filter(|line| line.contains(words)).count();
    assert_eq!([count("for a spot light"), count("lights cast shadows")], [1, 1], "{messages:?}");
    Ok(())
}

#[test]
fn a_time_or_a_background_that_is_nan_is_refused() {
    let mut nan_time = Scene::new();
    nan_time.set_time(Some(f64::NAN));
    let mut nan_background = Scene::new();
    nan_background.set_background(Background::Color([0.0, f32::NAN, 0.0]));
    let mut renderer = TestRenderer::new();
    for pipeline in ["pipeline=forward", "pipeline=software"] {
        let shot = display_shot([4, 4], &[pipeline]);
        assert!(renderer.refusal(&nan_time, &shot).contains("time must be finite"));
        assert!(renderer.refusal(&nan_background, &shot).contains("background's colour must be finite"));
    }
}

#[test]
fn a_scene_from_text_knows_the_files_that_it_read() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("corner.obj");
    std::fs::write(&path, "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3").unwrap();
    let scene = Scene::from_toml(&format!("node = [{{ model = {} }}]", quoted(&path))).unwrap();
    assert_eq!(scene.sources(), [path]);
}

#[test]
fn renderers_move_between_threads_and_draw_one_scene_at_once() {
    fn shareable<T: Send + Sync>() {}
    shareable::<(Scene, Mesh, Material, Node, glanz::Shot, glanz::Picture, glanz::Error)>();
    fn movable<T: Send>() {}
    movable::<Renderer>();

    let scene = &Scene::open("cornell").unwrap();
    let shot = &display_shot([32, 32], &[]);
    let mut renderers = [TestRenderer::new(), TestRenderer::new()];
    let expected = &renderers[0].render(scene, shot);
    let start = &std::sync::Barrier::new(renderers.len());
    std::thread::scope(|scope| {
        for mut renderer in renderers {
            scope.spawn(move || {
                start.wait();
                (0..8).for_each(|_| assert!(renderer.render(scene, shot) == *expected));
            });
        }
    });
}
