//! The errors for a scene file that is invalid or over a limit.

use super::open_among;
use crate::Scene;

#[test]
fn every_error_names_its_line_and_its_cause() {
    for (text, line, cause) in [
        ("version = 2\nnew = 1", 1, "version 2 needs a newer glanz"),
        ("\n[[node]\n", 2, "not valid TOML"),
        ("\nversion =\u{a0}1", 2, "no-break or wide space"),
        ("background = “white”", 1, "curly quotes"),
        ("[[node]]\nshape = 'sphre'", 2, "unknown shape `sphre`; did you mean `sphere`?"),
        ("[[node]]\nshape = 'box'\ntranslate = [0, 0, 0]", 3, "did you mean `translation`?"),
        ("[node]\nshape = 'box'", 1, "write [[node]]"),
        ("[materials.a]\n[[node]]\nmaterial = 'a'", 1, "did you mean `material`?"),
        ("[material.paint]\n[[node]]\nmaterial = 'piant'", 3, "unknown material `piant`; did you mean `paint`?"),
        ("[material.a]\ncolour = [1, 1, 1]", 2, "did you mean `color`?"),
        ("[material.a]\nroughness = 2", 2, "`roughness` must be from 0 to 1, not 2"),
        ("[material.a]\ncolor = [1, 1]", 2, "`color` must be an array of 3 numbers, not [1, 1]"),
        ("[material.a]\nblend = 'smudge'", 2, "unknown blend `smudge`"),
        ("[material.a]\ntextures.color = 'gone.png'", 2, "gone.png"),
        ("[material.a]\ntextures.color = { flie = 'a.png' }", 2, "did you mean `file`?"),
        ("[[node]]\n\nmodel = 'gone.obj'", 3, "gone.obj"),
        ("[[node]]\nshape = 'box'\nmodel = 'a.obj'", 3, "give `shape` or `model`, not both"),
        ("[[node]]\nscale = [1,\nnan, 1]", 3, "`scale` must be a finite number, not nan"),
        ("[[node]]\nangle = 3", 2, "`axis` and `angle` go together"),
        ("[[node]]\nshape = 'sphere'\nsegments = 1e9", 3, "a whole number from 3 to 1024"),
        ("[mesh.a]\npositions = [[0, 0, 0]]\nindices = [0, 0, 1]", 3, "a whole number from 0 to 0, not 1"),
        ("[mesh.a]\npositions = [[0, 0, 0]]", 1, "needs a multiple of 3"),
        ("[[light]]\ntype = 'directional'\ndirection = [0, 0, 0]", 3, "`direction` is zero"),
        ("\n[[light]]\ntype = 'point'", 2, "this `light` needs `position`"),
        ("[[light]]\ntype = 'point'\npostion = [0, 0, 0]", 3, "did you mean `position`?"),
        ("\ncamera = { eye = [0, 0, 0] }", 2, "eye is on its target"),
        ("environment = 'studoi'", 1, "did you mean `studio`?"),
        ("background = 'transparnt'", 1, "did you mean `transparent`?"),
        ("[settings]\nshadows.techniqe = 'map'", 2, "did you mean `shadows.technique`?"),
    ] {
        let message = open_among(&[("scene.toml", text.as_bytes())]).unwrap_err().to_string();
        assert!(message.contains(&format!("scene.toml: line {line}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn endless_nesting_is_refused_before_it_can_overflow_the_stack() {
    let inline = format!("node = [{}{}]", "{ children = [".repeat(5000), "] }".repeat(5000));
    let headers: String = (0..500).map(|depth| format!("[[node{}]]\n", ".children".repeat(depth))).collect();
    assert!(Scene::from_toml(&inline).is_err() && Scene::from_toml(&headers).is_err());
}

/// Checks each case's error. Its keys replace the `@` in the template of an otherwise valid scene.
fn assert_rejected(template: &str, cases: &[(&str, &str)]) {
    for (keys, cause) in cases {
        let message =
            Scene::from_toml(&format!("\n{}", template.replace('@', keys))).map(drop).expect_err(keys).to_string();
        assert!(message.contains("line 2: ") && message.contains(cause), "{keys}: {message}");
    }
}

#[test]
fn invalid_lights_and_particles_are_rejected() {
    assert_rejected(
        "light = [{ type = 'spot', position = [0, 0, 0], direction = [1, 0, 0], @ }]",
        &[
            ("ambient = [-1, 0, 0]", "no negative part"),
            ("shadows = 1", "true or false"),
            ("cutoff = 85, texture.pattern = 'wood'", "at most 80 degrees"),
            ("texture.camera.eye = [0, 0, 1]", "a file or a pattern"),
            ("texture = { pattern = 'wood', scale = 2 }", "fills its cone"),
            ("circle.period = 2", "needs `radius`"),
            ("circle = { radius = 1, period = 0 }", "above 0"),
        ],
    );
    assert_rejected(
        "light = [{ type = 'directional', direction = [1, 0, 0], @ }]",
        &[("rainbow = true", "unknown key")],
    );
    assert_rejected(
        "particles = [{ position = [0, 0, 0], @ }]",
        &[
            ("count = 0", "from 1 to 1048576"),
            ("count = 1048576 }, { position = [0, 0, 0]", "particles is over the limit"),
            ("size = [1, 0]", "above 0"),
            ("lifetime = 1e30, acceleration = [0, 1, 0]", "farther than a number"),
        ],
    );
}

#[test]
fn invalid_materials_are_rejected() {
    assert_rejected(
        "node = [{ shape = 'plane', material = { @ } }]",
        &[
            ("uv_planes = [[1, 0, 0, 0]]", "two planes"),
            ("uv_planes = [[3e38, 0, 3e38, 0], [0, 0, 1, 0]]", "not finite"),
            ("texture_mode = 'replace'", "no `textures.color`"),
            ("cube_map.mode = 'reflct'", "did you mean `reflect`?"),
            ("displacement = 1", "`textures.height`"),
            ("displacement = 1, geometry_copies.count = 2", "not both"),
            ("geometry_copies.count = 9", "from 1 to 8"),
            ("mirror = 1, water = {}", "not both"),
            ("mirror = 1, opacity = 0.5", "cannot also be blended"),
            ("water = {}, geometry_copies.count = 2", "a `water` cannot also"),
            ("blend = 'min', logic = 'xor'", "not both"),
            ("blend.source = 'alpha'", "unknown source `alpha`"),
            ("alpha_test.reference = 0.5", "needs `compare`"),
            ("logic = 'xor', stencil = {}", "has no stencil"),
            ("stencil.reference = 128", "from 0 to 127"),
            ("color_write = 'rgbx'", "the letters rgba"),
            ("scissor = [0, 0, 1]", "left, top, width and height"),
            ("clip_planes = [[0, 0, 0, 1]]", "normal is not zero"),
            ("clip_planes = [[1, 0, 0, 0], [1, 0, 0, 1], [1, 0, 0, 2], [1, 0, 0, 3], [1, 0, 0, 4]]", "at most 4"),
        ],
    );
    assert_rejected(
        "material.a.textures.color = { @ }",
        &[
            ("", "a texture needs"),
            ("pattern = 'wood', cutout = 'tree'", "not both"),
            ("pattern = 'wood', colors = ['black']", "two or more colours"),
            ("pattern = 'wood', depth = 0.1", "unknown key `depth`"),
            ("pattern = 'wood', wrap = ['clamp']", "one for u and one for v"),
            ("pattern = 'wood', border = 'white'", "only where `wrap`"),
            ("pattern = 'wood', matrix = [[1, 0, 0]]", "two rows"),
            ("pattern = 'wood', scale = 1e30, matrix = [[1e30, 0, 0], [0, 1, 0]]", "too large"),
            ("camera.eye = [0, 0, 1], size = [0, 1]", "from 1 to 8192"),
        ],
    );
}

#[test]
fn invalid_nodes_are_rejected() {
    assert_rejected(
        "node = [{ @ }]",
        &[
            ("shape = 'box', material.mirror = 1", "a flat mesh"),
            ("shape = 'box', points = true, material.geometry_copies.count = 1", "needs triangles"),
            ("mesh.positions = [[0, 0, 0], [1, 0, 0], [0, 1, 0]], points = true", "unknown key `points`"),
            ("shear.xy = 1, motion.angle = 90", "cannot move"),
            ("motion.angle = 1e9", "from -36000 to 36000"),
            ("billboard = 'screen'", "unknown billboard"),
            ("copies = { count = [2, 2], step = [1, 1, 1] }", "three whole numbers"),
        ],
    );
}

#[test]
fn repetition_is_bounded_by_the_memory_that_it_would_take() {
    let copies = |count: &str| format!("copies = {{ count = [{count}], step = [1, 1, 1] }}");
    let huge = copies("4e6, 4e6, 4e6");
    let many = copies("100, 100, 1");
    let nested = format!("{many}, children = [{{ {many} }}]");
    let long_name = format!("{many}, name = '{}'", "n".repeat(1 << 20));
    let cases = [&huge, &nested, &long_name].map(|keys| (keys.as_str(), "nodes and instances is over the limit"));
    assert_rejected("node = [{ @ }]", &cases);
    assert_rejected("light = [{ type = 'point', position = [0, 0, 0], @ }]", &[cases[0], cases[2]]);
}
