//! Picking by ray casting. What may show in the picked pixels goes into an octree, through which the rays of 2×2
//! pixels travel together.

use std::collections::BTreeSet;

use glam::{DVec2, DVec3, UVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::paint::least_alpha;
use super::place::Place;
use super::sight::Sight;
use super::texture::{Images, Map};
use crate::geometry::bounds::Aabb;
use crate::geometry::clip::Region;
use crate::geometry::octree::Octree;
use crate::geometry::packet::Packet;
use crate::scene::material::Slot;
use crate::scene::pose::{Instance, Pose};
use crate::settings::TextureFilter;
use crate::{Camera, Scene};

/// Lines and points have no area, so they are picked from this many pixels away.
const REACH_PIXELS: f64 = 2.0;

/// The surface that shows in a pixel.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Pick {
    /// Its node, as in [`Scene::nodes`] and [`Aov::Id`](crate::Aov::Id).
    pub id: u32,
    /// In world space.
    pub position: [f64; 3],
    /// Along the view axis, as in [`Aov::Depth`](crate::Aov::Depth).
    pub distance: f64,
    /// The triangle's own unit normal in world space, on the side that is seen.
    pub normal: [f64; 3],
}

impl Scene {
    /// What shows at the centre of a pixel, counted from the top left of a picture of this size. It needs no renderer.
    ///
    /// Meshes are posed. Culled faces and the holes of alpha masks let the ray through, and lines and points catch it
    /// within two pixels. A pixel outside the picture, or a camera that can take none, finds nothing.
    ///
    /// ```
    /// let scene = glanz::Scene::open("cornell")?;
    /// let pick = scene.pick(&scene.camera([90, 90]), [90, 90], [8, 45]).unwrap();
    /// assert_eq!(scene.node(pick.id).unwrap().name, "left wall");
    /// # Ok::<(), glanz::Error>(())
    /// ```
    pub fn pick(&self, camera: &Camera, size: [u32; 2], pixel: [u32; 2]) -> Option<Pick> {
        let pose = Pose::new(&self.graph, self.time_seconds, Some(camera));
        Targets::new(&pose, camera, size, [pixel.into(); 2])?.cast([pixel.into(); 4])[0]
    }

    /// The ids, in rising order, that [`Scene::pick`] finds in the rectangle with these two pixels at opposite corners.
    pub fn pick_region(&self, camera: &Camera, size: [u32; 2], corner: [u32; 2], opposite: [u32; 2]) -> Vec<u32> {
        let pose = Pose::new(&self.graph, self.time_seconds, Some(camera));
        let [corner, opposite] = [corner, opposite].map(UVec2::from);
        let first = corner.min(opposite);
        let last = corner.max(opposite).min(UVec2::from(size).saturating_sub(UVec2::ONE));
        let Some(targets) = &Targets::new(&pose, camera, size, [first, last]) else { return Vec::new() };
        let two_rows = |pair: u32| {
            let block = move |x| [0, 1, 2, 3].map(|i| UVec2::new(x + i % 2, first.y + 2 * pair + i / 2).min(last));
            let picks = (first.x..=last.x).step_by(2).flat_map(|x| targets.cast(block(x)));
            picks.flatten().map(|pick| pick.id).collect::<BTreeSet<_>>()
        };
        let ids: BTreeSet<_> = (0..=(last.y - first.y) / 2).into_par_iter().flat_map_iter(two_rows).collect();
        ids.into_iter().collect()
    }
}

/// All that the rays of one rectangle of pixels can meet.
struct Targets<'a> {
    sight: Sight,
    /// Each with the texture that may cut holes in it.
    instances: Vec<(&'a Instance<'a>, Option<Map>)>,
    polygons: Vec<Polygon>,
    octree: Octree,
}

/// In view space. A triangle repeats its last corner.
struct Polygon {
    instance: usize,
    corners: [DVec3; 4],
    /// A triangle's.
    vertices: Option<[u32; 3]>,
}

impl<'a> Targets<'a> {
    fn new(pose: &'a Pose<'a>, camera: &Camera, size: [u32; 2], [first, last]: [UVec2; 2]) -> Option<Self> {
        let sight = Sight::new(camera, size, pose.bounds()).ok().filter(|sight| first.cmplt(sight.size).all())?;
        let edge = |pixel: UVec2, margin: f64| sight.normalized(pixel.as_dvec2() + 0.5 + margin).to_array();
        let window = Region::window(edge(first, -REACH_PIXELS), edge(last, REACH_PIXELS));
        let mut instances = Vec::new();
        let mut polygons = Vec::new();
        let mut images = Images::default();
        for instance in pose.instances.iter().filter(|instance| sight.may_see(&window, instance.bounds)) {
            polygons.extend(polygons_of(instance, instances.len(), &sight, &window));
            instances.push((instance, images.map(&instance.primitive.material, Slot::BaseColor, TextureFilter::Model)));
        }
        // With a margin, or rounding could lose a ray that runs along a box's side.
        let boxed = |polygon: &Polygon| Aabb::around(polygon.corners).grown(1e-9 * polygon.corners[0].length());
        let octree = Octree::new(&polygons.iter().map(boxed).collect::<Vec<_>>());
        Some(Self { sight, instances, polygons, octree })
    }

    fn cast(&self, pixels: [UVec2; 4]) -> [Option<Pick>; 4] {
        let rays = pixels.map(|pixel| self.sight.ray(pixel.as_dvec2() + 0.5));
        let (packet, point, mut picks) = (Packet::new(rays), &self.sight.point, [None::<Pick>; 4]);
        for index in self.octree.search(|bounds| packet.meets(bounds).any()) {
            let polygon = &self.polygons[index];
            let [a, b, c, _] = polygon.corners;
            let normal = (b - a).cross(c - a);
            let distances = packet.distances(&polygon.corners, normal).to_array();
            for ((pick, ray), distance) in picks.iter_mut().zip(rays).zip(distances) {
                let is_nearest = (point.near..=pick.map_or(point.far, |pick| pick.distance)).contains(&distance);
                let is_front = normal.dot(ray.slope.extend(-1.0)) < 0.0;
                if is_nearest && self.is_drawn(polygon, ray.at(distance), is_front) {
                    let seen = if is_front { normal } else { -normal };
                    *pick = Some(Pick {
                        id: self.instances[polygon.instance].0.id,
                        position: point.world_from_view.transform_point3(ray.at(distance)).into(),
                        distance,
                        normal: point.world_from_view.transform_vector3(seen).normalize_or_zero().into(),
                    });
                }
            }
        }
        picks
    }

    fn is_drawn(&self, polygon: &Polygon, point: DVec3, is_front: bool) -> bool {
        let ((instance, map), Some(vertices)) = (&self.instances[polygon.instance], polygon.vertices) else {
            return true;
        };
        let material = &instance.primitive.material;
        let geometry = &instance.primitive.geometry;
        if is_front == instance.is_mirrored() && !material.double_sided {
            return false;
        }
        let Some(cutoff) = least_alpha(material) else { return true };
        let [a, b, c, _] = polygon.corners.map(|corner| corner - point);
        let areas = DVec3::new(b.cross(c).length(), c.cross(a).length(), a.cross(b).length());
        let place = Place { vertices, weights: (areas / areas.element_sum()).as_vec3(), steps: [Vec3::ZERO; 2] };
        let factors =
            [place.mix(&geometry.colors), map.as_ref().and_then(|map| map.read(geometry, &place, Vec2::ZERO))];
        factors.into_iter().flatten().fold(material.base_color.w, |alpha, factor| alpha * factor.w) >= cutoff
    }
}

/// The primitives of one instance that outcodes cannot rule out.
fn polygons_of(instance: &Instance, index: usize, sight: &Sight, window: &Region<6>) -> Vec<Polygon> {
    let geometry = &instance.primitive.geometry;
    let view_from_world = sight.point.world_from_view.inverse();
    let outcode = |vertex| window.outcode(sight.clip(instance.world_position(vertex)));
    let outcodes: Vec<_> = (0..geometry.positions.len()).into_par_iter().with_min_len(4096).map(outcode).collect();
    let may_show = |vertices: &&[u32]| vertices.iter().fold(!0, |common, &i| common & outcodes[i as usize]) == 0;
    let position = |vertex: u32| instance.world_position(vertex as usize);
    let polygon = |vertices: &[u32]| {
        let (corners, vertices) = match *vertices {
            [a, b, c] => ([a, b, c, c].map(|i| view_from_world.transform_point3(position(i))), Some([a, b, c])),
            _ => (ribbon([vertices.first()?, vertices.last()?].map(|&i| position(i)), sight, window)?, None),
        };
        Some(Polygon { instance: index, corners, vertices })
    };
    geometry.indices.chunks(geometry.topology.vertices_per_primitive()).filter(may_show).filter_map(polygon).collect()
}

/// The rectangle on the screen that reaches all round a segment, or round a point, at the segment's depths.
fn ribbon(ends: [DVec3; 2], sight: &Sight, window: &Region<6>) -> Option<[DVec3; 4]> {
    let [start, end] = ends.map(|end| sight.clip(end));
    let [start, end] = window.clip_line(start, end)?.map(|fraction| sight.on_screen(start.lerp(end, fraction)));
    let along = (end - start).truncate().normalize_or(DVec2::X) * REACH_PIXELS;
    let corner = |end: DVec3, offset: DVec2| sight.ray(end.truncate() + offset).at(sight.distance(end.z));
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
            // The first of these lies on the diagonal between two triangles.
            for pixel in [[50, 50], [40, 61]] {
                let pick = scene.pick(&camera, SIZE, pixel).unwrap();
                assert_eq!((pick.id, pick.normal), (2, [0.0, 0.0, 1.0]));
                assert!((pick.distance - 4.0).abs() < 1e-9 && (pick.position[2] - 1.0).abs() < 1e-9);
                let sight = Sight::new(&camera, SIZE, scene.pose().bounds()).unwrap();
                let lands = sight.on_screen(sight.clip(pick.position.into())).truncate();
                assert!(lands.abs_diff_eq(UVec2::from(pixel).as_dvec2() + 0.5, 1e-9), "{lands}");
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
        let (scene, size) = (Scene::open("cornell").unwrap(), [24, 20]);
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
