//! Compares ray queries with the compute traversal. These tests need a driver that has them, which `scripts/test
//! --long` provides.

use glanz::{Aov, Error, Scene};

use super::changes::check_moving_scene;
use super::{RAYS, concat};
use crate::common::{Frame, TestRenderer, linear_shot, nodes, scene};
use crate::mixed_scene::{MIRROR, mixed_scene};

const TRAVERSALS: [&str; 2] = ["raytrace.traversal=compute", "raytrace.traversal=query"];

/// The two round differently, so a ray that grazes an edge may hit in one and miss in the other.
fn disagreement([compute, query]: &[Frame; 2]) -> f32 {
    let compress = |frame: &Frame| frame.map(|pixel| pixel / (1.0 + pixel));
    compress(query).fraction_differing(&compress(compute), 0.01)
}

#[test]
#[ignore = "needs a driver with ray queries"]
fn both_traversals_find_the_same_hits_in_every_scene() {
    let mut faults = Vec::new();
    let mut compared = 0;
    for (name, _) in Scene::built_in() {
        let (mut renderer, scene) = (TestRenderer::new(), Scene::open(name).unwrap());
        match TRAVERSALS
            .map(|traversal| renderer.try_render(&scene, &linear_shot([160, 90], &concat(&RAYS, &[traversal]))))
        {
            [Ok(compute), Ok(query)] => {
                let fraction = disagreement(&[compute, query]);
                println!("{name}: {:.3}% of the pixels differ", 100.0 * fraction);
                faults.extend((fraction > 0.002).then(|| format!("{name}: {fraction}")));
                compared += 1;
            }
            // A scene of fragment operations cannot be traced at all.
            [Err(Error::Argument(_)), Err(Error::Argument(_))] => println!("{name}: refused"),
            [compute, query] => faults.push(format!("{name}: {:?}, {:?}", compute.err(), query.err())),
        }
    }
    assert!(faults.is_empty() && compared >= 20, "{compared} were compared: {faults:#?}");
}

#[test]
#[ignore = "needs a driver with ray queries"]
fn paths_and_shadow_rays_agree() {
    let mut renderer = TestRenderer::new();
    let ball = "shape = 'sphere', scale = 0.3, translation = [0, 1.5, 1], material = { transmission = 1, thickness = 1, emissive = [1, 0, 0] }";
    let scene = mixed_scene("studio", &[MIRROR, ball]);
    let paths = TRAVERSALS
        .map(|traversal| renderer.linear(&scene, 96, &["pipeline=pathtrace", "raytrace.samples=1", traversal]));
    let shadows =
        TRAVERSALS.map(|traversal| renderer.aov(&scene, 96, Aov::Shadow, &["shadows.technique=raytraced", traversal]));
    assert!(
        disagreement(&paths) < 0.005 && disagreement(&shadows) < 0.002,
        "{}, {}",
        disagreement(&paths),
        disagreement(&shadows)
    );
    assert!(shadows[1].mean().x < 0.99);
}

#[test]
#[ignore = "needs a driver with ray queries"]
fn coincident_flat_mirrored_and_absent_surfaces_agree() {
    let mut renderer = TestRenderer::new();
    let veil = |color: &str| format!("shape = 'card', material = {{ unlit = true, color = '{color}', opacity = 0.5 }}");
    let solid =
        |scale: &str| format!("shape = 'box', scale = {scale}, translation = [0.1, 0, -1], material.unlit = true");
    let wall = "shape = 'card', material.unlit = true";
    for objects in [
        vec![],
        vec![veil("#f00"), veil("#00f"), solid("[0.5, 0.5, 0]")],
        vec![veil("#f00"), solid("[-0.5, 0.5, 0.5]")],
        vec![wall.into(), veil("#f00")],
        vec![veil("#f00"), wall.into()],
    ] {
        // The camera is off centre, because a driver may report both triangles of a ray that runs through their edge.
        let camera = "camera = { eye = [0.01, 0, 5], target = [0.01, 0, 0], orthographic = 2 }";
        let scene = scene(&[camera, &nodes(&objects)]);
        let frames = TRAVERSALS.map(|traversal| renderer.linear(&scene, 16, &concat(&RAYS, &[traversal])));
        assert_eq!(disagreement(&frames), 0.0, "{objects:?}");
    }
}

#[test]
#[ignore = "needs a driver with ray queries"]
fn refitted_structures_give_the_picture_of_new_ones() {
    check_moving_scene(&concat(&RAYS, &[TRAVERSALS[1]]));
}
