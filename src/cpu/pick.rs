//! Picking by ray casting. The primitives that may cover the picked pixels go into an octree, which packets of 2×2 rays
//! then traverse.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3, UVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::barycentrics::Barycentrics;
use super::material::alpha_cutoff;
use super::texture::{SampledTexture, TextureCache};
use super::view::CpuView;
use crate::geometry::bounds::Aabb;
use crate::geometry::clip::ClipRegion;
use crate::geometry::octree::Octree;
use crate::geometry::packet::RayPacket;
use crate::scene::material::Slot;
use crate::scene::pose::{Instance, Pose};
use crate::settings::TextureFilter;
use crate::{Camera, Scene};

/// Lines and points have no area, so they are picked from up to this many pixels away.
const PICK_RADIUS_PIXELS: f64 = 2.0;

/// The surface that is visible in a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// The id of its node, as in [`Scene::nodes`] and [`Aov::Id`](crate::Aov::Id).
    pub id: u32,
    /// The position in world space.
    pub position: [f64; 3],
    /// The distance along the view axis, as in [`Aov::Depth`](crate::Aov::Depth).
    pub distance: f64,
    /// The triangle's unit face normal in world space, on the visible side.
    pub normal: [f64; 3],
}

impl Scene {
    /// Finds the surface at the centre of a pixel, counted from the top left of a picture of this size. It needs no
    /// renderer.
    ///
    /// Meshes are posed. The ray passes through culled faces and the holes of alpha masks, and hits lines and points
    /// within two pixels. A pixel outside the picture, or an invalid camera, gives `None`.
    ///
    /// ```
    /// let scene = glanz::Scene::open("cornell")?;
    /// let pick = scene.pick(&scene.camera([90, 90]), [90, 90], [8, 45]).unwrap();
    /// assert_eq!(scene.node(pick.id).unwrap().name, "left wall");
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn pick(&self, camera: &Camera, size: [u32; 2], pixel: [u32; 2]) -> Option<Pick> {
        let pose = Pose::new(&self.graph, self.time_seconds, Some(camera));
        PickGeometry::new(&pose, camera, size, [pixel.into(); 2])?.cast([pixel.into(); 4])[0]
    }

    /// The ids, in ascending order, that [`Scene::pick`] finds in the rectangle with these two pixels at opposite
    /// corners.
    pub fn pick_region(&self, camera: &Camera, size: [u32; 2], corner: [u32; 2], opposite: [u32; 2]) -> Vec<u32> {
        let pose = Pose::new(&self.graph, self.time_seconds, Some(camera));
        let [corner, opposite] = [corner, opposite].map(UVec2::from);
        let first = corner.min(opposite);
        let last = corner.max(opposite).min(UVec2::from(size).saturating_sub(UVec2::ONE));
        let Some(geometry) = &PickGeometry::new(&pose, camera, size, [first, last]) else { return Vec::new() };
        let two_rows = |pair: u32| {
            let block = move |x| [0, 1, 2, 3].map(|i| UVec2::new(x + i % 2, first.y + 2 * pair + i / 2).min(last));
            let picks = (first.x..=last.x).step_by(2).flat_map(|x| geometry.cast(block(x)));
            picks.flatten().map(|pick| pick.id).collect::<BTreeSet<_>>()
        };
        let ids: BTreeSet<_> = (0..=(last.y - first.y) / 2).into_par_iter().flat_map_iter(two_rows).collect();
        ids.into_iter().collect()
    }
}

/// The geometry that the rays through one rectangle of pixels can hit.
struct PickGeometry<'a> {
    view: CpuView,
    /// Each instance with its base colour texture, for the alpha test.
    instances: Vec<(&'a Instance<'a>, Option<SampledTexture>)>,
    polygons: Vec<Polygon>,
    octree: Octree,
}

/// A triangle, or the quad around a line or a point, in view space. A triangle repeats its last corner.
struct Polygon {
    instance: usize,
    corners: [DVec3; 4],
    /// The vertex indices of a triangle, or `None` for a line or a point.
    indices: Option<[u32; 3]>,
}

impl<'a> PickGeometry<'a> {
    fn new(pose: &'a Pose<'a>, camera: &Camera, size: [u32; 2], [first, last]: [UVec2; 2]) -> Option<Self> {
        let view = CpuView::new(camera, size, pose.bounds()).ok().filter(|view| first.cmplt(view.size).all())?;
        let edge = |pixel: UVec2, margin: f64| view.to_ndc(pixel.as_dvec2() + 0.5 + margin).to_array();
        let window = ClipRegion::window(edge(first, -PICK_RADIUS_PIXELS), edge(last, PICK_RADIUS_PIXELS));
        let mut instances = Vec::new();
        let mut polygons = Vec::new();
        let mut textures = TextureCache::default();
        for instance in pose.instances.iter().filter(|instance| view.may_intersect(&window, instance.bounds)) {
            polygons.extend(instance_polygons(instance, instances.len(), &view, &window));
            instances.push((
                instance,
                textures.material_texture(&instance.primitive.material, Slot::BaseColor, TextureFilter::Model),
            ));
        }
        // The boxes have a margin, or rounding could lose a ray that runs along a box's face.
        let polygon_bounds =
            |polygon: &Polygon| Aabb::around(polygon.corners).expanded(1e-9 * polygon.corners[0].length());
        let octree = Octree::new(&polygons.iter().map(polygon_bounds).collect::<Vec<_>>());
        Some(Self { view, instances, polygons, octree })
    }

    fn cast(&self, pixels: [UVec2; 4]) -> [Option<Pick>; 4] {
        let rays = pixels.map(|pixel| self.view.ray(pixel.as_dvec2() + 0.5));
        let packet = RayPacket::new(rays);
        let viewpoint = &self.view.viewpoint;
        let mut picks = [None::<Pick>; 4];
        for index in self.octree.candidates(|bounds| packet.intersects_box(bounds).any()) {
            let polygon = &self.polygons[index];
            let [a, b, c, _] = polygon.corners;
            let normal = (b - a).cross(c - a);
            let distances = packet.intersect_polygon(&polygon.corners, normal).to_array();
            for ((pick, ray), distance) in picks.iter_mut().zip(rays).zip(distances) {
                let is_nearest =
                    (viewpoint.near..=pick.map_or(viewpoint.far, |pick| pick.distance)).contains(&distance);
                let is_front = normal.dot(ray.slope.extend(-1.0)) < 0.0;
                if is_nearest && self.is_drawn(polygon, ray.at(distance), is_front) {
                    let facing_normal = if is_front { normal } else { -normal };
                    *pick = Some(Pick {
                        id: self.instances[polygon.instance].0.id,
                        position: viewpoint.world_from_view.transform_point3(ray.at(distance)).into(),
                        distance,
                        normal: viewpoint.world_from_view.transform_vector3(facing_normal).normalize_or_zero().into(),
                    });
                }
            }
        }
        picks
    }

    fn is_drawn(&self, polygon: &Polygon, point: DVec3, is_front: bool) -> bool {
        let ((instance, texture), Some(indices)) = (&self.instances[polygon.instance], polygon.indices) else {
            return true;
        };
        let material = &instance.primitive.material;
        let geometry = &instance.primitive.geometry;
        if is_front == instance.is_mirrored() && !material.double_sided {
            return false;
        }
        let Some(cutoff) = alpha_cutoff(material) else { return true };
        let [a, b, c, _] = polygon.corners.map(|corner| corner - point);
        let areas = DVec3::new(b.cross(c).length(), c.cross(a).length(), a.cross(b).length());
        let barycentrics = Barycentrics {
            indices,
            weights: (areas / areas.element_sum()).as_vec3(),
            weight_derivatives: [Vec3::ZERO; 2],
        };
        let factors = [
            barycentrics.interpolate(&geometry.colors),
            texture.as_ref().and_then(|texture| texture.sample(geometry, &barycentrics, Vec2::ZERO)),
        ];
        factors.into_iter().flatten().fold(material.base_color.w, |alpha, factor| alpha * factor.w) >= cutoff
    }
}

/// Returns the polygons of an instance's primitives, except those that their outcodes reject.
fn instance_polygons(instance: &Instance, index: usize, view: &CpuView, window: &ClipRegion<6>) -> Vec<Polygon> {
    let geometry = &instance.primitive.geometry;
    let view_from_world = view.viewpoint.world_from_view.inverse();
    let outcode = |vertex| window.outcode(view.to_clip(instance.world_position(vertex)));
    let outcodes: Vec<_> = (0..geometry.positions.len()).into_par_iter().with_min_len(4096).map(outcode).collect();
    let may_be_visible = |indices: &&[u32]| indices.iter().fold(!0, |common, &i| common & outcodes[i as usize]) == 0;
    let position = |vertex: u32| instance.world_position(vertex as usize);
    let polygon = |indices: &[u32]| {
        let (corners, indices) = match *indices {
            [a, b, c] => ([a, b, c, c].map(|i| view_from_world.transform_point3(position(i))), Some([a, b, c])),
            _ => (segment_quad([indices.first()?, indices.last()?].map(|&i| position(i)), view, window)?, None),
        };
        Some(Polygon { instance: index, corners, indices })
    };
    geometry
        .indices
        .chunks(geometry.topology.vertices_per_primitive())
        .filter(may_be_visible)
        .filter_map(polygon)
        .collect()
}

/// Returns the view-space quad that covers the pick radius around a segment or a point on the screen, at the segment's
/// depths.
fn segment_quad(ends: [DVec3; 2], view: &CpuView, window: &ClipRegion<6>) -> Option<[DVec3; 4]> {
    let [start, end] = ends.map(|end| view.to_clip(end));
    let [start, end] = window.clip_line(start, end)?.map(|fraction| view.to_screen(start.lerp(end, fraction)));
    let along = (end - start).truncate().normalize_or(DVec2::X) * PICK_RADIUS_PIXELS;
    let corner = |end: DVec3, offset: DVec2| view.ray(end.truncate() + offset).at(view.linear_depth(end.z));
    let across = along.perp();
    Some(
        [(start, -along - across), (start, across - along), (end, along + across), (end, along - across)]
            .map(|(end, offset)| corner(end, offset)),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIZE: [u32; 2] = [101, 101];

    fn scene(nodes: &str) -> Scene {
        Scene::from_toml(&format!("node = [{nodes}]")).unwrap()
    }

    fn front() -> Camera {
        Camera::looking([0.0, 0.0, 5.0], [0.0; 3])
    }

    #[test]
    fn a_pick_lies_on_the_nearest_face_and_under_its_pixel_for_every_projection() {
        let scene = scene("{ shape = 'box', translation = [0, 0, -9], scale = 5 }, { shape = 'box' }");
        let cameras = [front(), front().with_orthographic(4.0), front().with_oblique(4.0, 30.0, 0.5)];
        for camera in cameras.into_iter().chain([front().with_intrinsics([90.0, 120.0, 44.0, 55.0])]) {
            // The first pixel lies on the diagonal between two triangles.
            for pixel in [[50, 50], [40, 61]] {
                let pick = scene.pick(&camera, SIZE, pixel).unwrap();
                assert_eq!((pick.id, pick.normal), (2, [0.0, 0.0, 1.0]));
                assert!((pick.distance - 4.0).abs() < 1e-9 && (pick.position[2] - 1.0).abs() < 1e-9);
                let view = CpuView::new(&camera, SIZE, scene.pose().bounds()).unwrap();
                let projected = view.to_screen(view.to_clip(pick.position.into())).truncate();
                assert!(projected.abs_diff_eq(UVec2::from(pixel).as_dvec2() + 0.5, 1e-9), "{projected}");
            }
        }
    }

    #[test]
    fn rays_pass_what_is_not_drawn() {
        for (pane, id) in [
            ("rotation = [90, 0, 0]", 1),
            ("rotation = [90, 0, 0], scale = [-1, 1, 1]", 1),
            ("rotation = [-90, 0, 0]", 2),
            ("rotation = [-90, 0, 0], material.double_sided = true", 1),
            ("rotation = [90, 0, 0], material = { opacity = 0.4, alpha_cutoff = 0.5 }", 2),
            ("rotation = [90, 0, 0], material = { opacity = 0.6, alpha_cutoff = 0.5 }", 1),
        ] {
            let scene = scene(&format!("{{ shape = 'plane', {pane} }}, {{ shape = 'box', translation = [0, 0, -3] }}"));
            assert_eq!(scene.pick(&front(), SIZE, [47, 52]).map(|pick| pick.id), Some(id), "{pane}");
        }
    }

    #[test]
    fn lines_and_points_are_picked_from_two_pixels_away() {
        let line = "{ mesh = { mode = 'lines', positions = [[-1, 0, 9], [1, 0, -9]] } }";
        let scene = scene(&format!("{line}, {{ mesh = {{ mode = 'points', positions = [[0, 1, 0]] }} }}"));
        // The point lands 50.5 / (5 · tan 22.5°) = 24.4 pixels above the middle.
        let found = [[20, 51], [20, 53], [51, 27], [53, 26]].map(|pixel| Some(scene.pick(&front(), SIZE, pixel)?.id));
        assert_eq!(found, [Some(1), None, Some(2), None]);
    }

    #[test]
    fn a_region_finds_what_its_pixels_find_one_by_one() {
        let scene = Scene::open("cornell").unwrap();
        let size = [24, 20];
        let camera = scene.camera(size);
        for ([left, top], [right, bottom]) in [([0, 0], [40, 40]), ([3, 9], [9, 13]), ([12, 12], [12, 12])] {
            let pixels = (left..=right).flat_map(|x| (top..=bottom).map(move |y| [x, y]));
            let ids: BTreeSet<_> = pixels.filter_map(|pixel| Some(scene.pick(&camera, size, pixel)?.id)).collect();
            assert!(!ids.is_empty());
            assert_eq!(scene.pick_region(&camera, size, [right, top], [left, bottom]), Vec::from_iter(ids));
        }
        assert!(scene.pick_region(&camera, size, [30, 0], [40, 9]).is_empty());
        assert!(scene.pick_region(&camera, [0, 0], [0, 0], [4, 4]).is_empty());
    }
}
