//! The points that framing fits a camera to: those of what can be seen, without a scan's strays.

use glam::DVec3;

use super::mesh::{Geometry, Topology};
use super::pose::{Instance, Pose};
use crate::geometry::bounds::Aabb;

/// A scene with more vertices is fitted by the corners of its bounding boxes, unless it has strays.
const MAX_EXACT_VERTICES: usize = 4_000_000;
/// Looking for strays would take too long among more vertices than this.
const MAX_VERTICES_WITH_STRAYS: usize = 100_000_000;
const MAX_SAMPLES: usize = 1 << 14;
/// Strays begin at the first gap outside the core across which the distance doubles, or else at this many of its radii.
const MAX_CORE_RADII: f64 = 6.0;
/// Far triangles are no strays if they have more than this fraction of the scene's area.
const MAX_STRAY_AREA: f64 = 2e-3;
/// Anything this many of its radii away would shrink the model to a dot.
const DOT_RADII: f64 = 10.0;
/// Triangles that reach out to a stray vertex have less area than this fraction of its distance squared.
const MAX_SPIKE_AREA: f64 = 0.01;
/// This many far points are an object of their own, if they lie as close together as the others.
const MIN_OBJECT_POINTS: usize = 30;

/// A way to tell strays from the core, which is the sphere about the median that holds a fraction of the vertices.
struct StrayTest {
    core_fraction: f64,
    /// How far the farthest vertex must be, in radii of what is kept.
    min_radii: f64,
    min_vertices: usize,
}

/// A few strays need not be very far, and many must be.
const STRAY_TESTS: [StrayTest; 2] = [
    StrayTest { core_fraction: 0.97, min_radii: 2.0, min_vertices: 100 },
    StrayTest { core_fraction: 0.7, min_radii: DOT_RADII, min_vertices: 10 },
];

/// World-space points whose convex hull contains some of a pose's instances.
pub struct Hull<'a> {
    /// Each instance, with the vertices that count if not all do.
    parts: Vec<(&'a Instance<'a>, Option<&'a [u32]>)>,
    /// The centre and radius of a sphere, outside which points are left out.
    limit: Option<(DVec3, f64)>,
}

impl<'a> Hull<'a> {
    pub fn of_everything(pose: &'a Pose) -> Self {
        Self { parts: pose.instances.iter().map(|instance| (instance, None)).collect(), limit: None }
    }

    /// Leaves out what is clear, what has no area, and strays. If that would leave nothing, it keeps everything.
    pub fn of_visible(pose: &'a Pose) -> Self {
        let parts = pose.instances.iter().filter(|instance| !instance.is_clear() && !is_collapsed(instance));
        let parts = parts.map(|instance| (instance, visible_vertices(&instance.primitive.geometry)));
        let hull =
            Self { parts: parts.filter(|(_, kept)| kept.is_none_or(|kept| !kept.is_empty())).collect(), limit: None };
        if hull.parts.is_empty() { Self::of_everything(pose) } else { Self { limit: hull.find_limit(), ..hull } }
    }

    pub fn bounds(&self) -> Aabb {
        let mut bounds = Aabb::EMPTY;
        self.visit(|point| bounds = bounds.union(Aabb::around([point])));
        bounds
    }

    /// Visits the vertices, or the corners of bounding boxes in a very large scene and where a material moves them.
    pub fn visit(&self, mut visit: impl FnMut(DVec3)) {
        let is_large = self.vertex_count() > MAX_EXACT_VERTICES && self.limit.is_none();
        let is_within = |point: &DVec3| self.limit.is_none_or(|(centre, radius)| point.distance(centre) <= radius);
        for &(instance, kept) in &self.parts {
            if is_large && kept.is_none() || instance.primitive.material.max_offset() > 0.0 {
                instance.bounds.corners().into_iter().for_each(&mut visit);
            } else {
                points(instance, kept, 0, 1).filter(is_within).for_each(&mut visit);
            }
        }
    }

    /// About `count` of the vertices, evenly spaced.
    fn sample(&self, count: usize) -> Vec<DVec3> {
        // An odd step is less likely to hit the same corner of every instance.
        let step = (self.vertex_count() / count) | 1;
        let mut sample = Vec::new();
        let mut passed = 0_usize;
        for &(instance, kept) in &self.parts {
            sample.extend(points(instance, kept, passed.next_multiple_of(step) - passed, step));
            passed += vertex_count(instance, kept);
        }
        sample
    }

    fn vertex_count(&self) -> usize {
        self.parts.iter().map(|&(instance, kept)| vertex_count(instance, kept)).sum()
    }

    /// The sphere that holds everything but the strays, if there are any.
    fn find_limit(&self) -> Option<(DVec3, f64)> {
        if self.vertex_count() > MAX_VERTICES_WITH_STRAYS {
            return None;
        }
        let sample = distinct(self.sample(MAX_SAMPLES));
        let centre = median(&sample);
        let tests = STRAY_TESTS.iter().filter(|test| sample.len() >= test.min_vertices);
        let radii = tests.filter_map(|test| self.radius_without_strays(centre, &sample, test));
        Some((centre, radii.reduce(f64::min)?))
    }

    fn radius_without_strays(&self, centre: DVec3, sample: &[DVec3], test: &StrayTest) -> Option<f64> {
        let core = quantile(sample.iter().map(|point| point.distance(centre)), test.core_fraction);
        let max_distance = |bounds: Aabb| (bounds.min - centre).abs().max((bounds.max - centre).abs()).length();
        if self.parts.iter().all(|(instance, _)| max_distance(instance.bounds) < test.min_radii.max(3.0) * core) {
            return None;
        }
        let all = self.parts.iter().flat_map(|&(instance, kept)| points(instance, kept, 0, 1));
        let mut outside: Vec<_> = all.map(|point| point.distance(centre)).filter(|&distance| distance > core).collect();
        outside.sort_unstable_by(f64::total_cmp);
        let reach =
            |radius: f64, &next: &f64| if next <= (2.0 * radius).min(MAX_CORE_RADII * core) { next } else { radius };
        let (radius, farthest) = (outside.iter().fold(core, reach), *outside.last()?);
        (farthest > test.min_radii * radius && self.is_negligible_beyond(centre, radius, farthest)).then_some(radius)
    }

    /// Whether all that reaches outside a sphere is scattered points, specks, and spikes to a few bad vertices.
    fn is_negligible_beyond(&self, centre: DVec3, radius: f64, farthest: f64) -> bool {
        let is_far = |point: &DVec3| point.distance(centre) > radius;
        let is_dot = farthest > DOT_RADII * radius;
        let mut far_points = Vec::new();
        // The area of the triangles with none, one, two and three corners outside.
        let mut areas = [0.0; 4];
        for &(instance, _) in &self.parts {
            let Geometry { topology, indices, .. } = &*instance.primitive.geometry;
            let position = |index: u32| instance.world_position(index as usize);
            if *topology != Topology::Triangles {
                let before = far_points.len();
                far_points.extend(indices.iter().copied().map(position).filter(is_far));
                if *topology == Topology::Lines && far_points.len() > before && !is_dot {
                    return false;
                }
                continue;
            }
            for triangle in indices.as_chunks::<3>().0 {
                let corners @ [a, b, c] = triangle.map(position);
                areas[corners.into_iter().filter(is_far).count()] += (b - a).cross(c - a).length() / 2.0;
            }
        }
        let are_spikes = is_dot && areas[1] < MAX_SPIKE_AREA * farthest.powi(2);
        let far_area = areas[2] + areas[3] + if are_spikes { 0.0 } else { areas[1] };
        let far_points = distinct(far_points);
        let far_centre = median(&far_points);
        let clustered = far_points.iter().filter(|point| point.distance(far_centre) < radius).count();
        far_area <= MAX_STRAY_AREA * areas[0] && clustered < MIN_OBJECT_POINTS.max(far_points.len() / 2)
    }
}

/// Scanners put every ray that hit nothing at the origin, and that must count as one point.
fn distinct(mut points: Vec<DVec3>) -> Vec<DVec3> {
    points.sort_unstable_by_key(|point| point.to_array().map(f64::to_bits));
    points.dedup();
    points
}

/// The median along each axis.
pub fn median(points: &[DVec3]) -> DVec3 {
    DVec3::from([0, 1, 2].map(|axis| quantile(points.iter().map(|point| point[axis]), 0.5)))
}

fn vertex_count(instance: &Instance, kept: Option<&[u32]>) -> usize {
    kept.map_or(instance.primitive.geometry.positions.len(), <[u32]>::len)
}

fn points(instance: &Instance, kept: Option<&[u32]>, first: usize, step: usize) -> impl Iterator<Item = DVec3> {
    let vertices = (first..vertex_count(instance, kept)).step_by(step);
    vertices.map(move |i| instance.world_position(kept.map_or(i, |kept| kept[i] as usize)))
}

/// The value below which this fraction of the values lies, or 0 if there are none.
pub fn quantile(values: impl Iterator<Item = f64>, fraction: f64) -> f64 {
    let mut values: Vec<_> = values.collect();
    let rank = (values.len() as f64 * fraction) as usize;
    if rank < values.len() { *values.select_nth_unstable_by(rank, f64::total_cmp).1 } else { 0.0 }
}

/// Whether a scale of 0 has left nothing of it.
fn is_collapsed(instance: &Instance) -> bool {
    let glam::DMat3 { x_axis: x, y_axis: y, z_axis: z } = instance.world_from_object.matrix3;
    match instance.primitive.geometry.topology {
        Topology::Triangles => {
            [x.cross(y), y.cross(z), z.cross(x)] == [DVec3::ZERO; 3] || instance.bounds.radius() == 0.0
        }
        Topology::Lines | Topology::Points => [x, y, z] == [DVec3::ZERO; 3],
    }
}

/// The vertices of the triangles that have an area, or `None` if that is all of them.
fn visible_vertices(geometry: &Geometry) -> Option<&[u32]> {
    let find = || {
        // A morph target or a skin can open a triangle that has no area at rest.
        let is_rigid = geometry.morph_targets.is_empty() && geometry.influences.is_empty();
        if geometry.topology != Topology::Triangles || !is_rigid {
            return None;
        }
        let mut is_visible = vec![false; geometry.positions.len()];
        for triangle in geometry.indices.as_chunks::<3>().0 {
            let [a, b, c] = triangle.map(|index| geometry.positions[index as usize].as_dvec3());
            let has_area = (b - a).cross(c - a) != DVec3::ZERO;
            triangle.iter().for_each(|&index| is_visible[index as usize] |= has_area);
        }
        is_visible.contains(&false).then(|| (0..).zip(&is_visible).filter(|(_, is)| **is).map(|(i, _)| i).collect())
    };
    geometry.extents().visible_vertices.get_or_init(find).as_deref()
}

#[cfg(test)]
mod tests {
    use crate::Scene;

    const UNIT: Option<[[f64; 3]; 2]> = Some([[-1.0; 3], [1.0; 3]]);

    fn beside_a_box(node: &str) -> Scene {
        Scene::from_toml(&format!("node = [{{ shape = 'box' }}, {{ {node} }}]")).unwrap()
    }

    /// 1,000 points that fill the cube from -1 to 1, and some others.
    fn cloud(others: &str) -> Scene {
        let coordinate = |i: u32| f64::from(i % 10) / 4.5 - 1.0;
        let points = Vec::from_iter((0..1000).map(|i| format!("{:?}", [i, i / 10, i / 100].map(coordinate))));
        let mesh = format!("{{ mode = 'points', positions = [{}, {others}] }}", points.join(","));
        Scene::from_toml(&format!("node = [{{ mesh = {mesh} }}]")).unwrap()
    }

    #[test]
    fn what_cannot_be_seen_is_not_framed_but_keeps_its_bounds() {
        for node in [
            "shape = 'box', scale = 50, material.opacity = 0",
            "shape = 'box', translation = [90, 0, 0], scale = 0",
            "shape = 'box', scale = [90, 0, 0]",
            "mesh.positions = [[0, 0, 0], [50, 50, 50], [100, 100, 100]]",
        ] {
            let scene = beside_a_box(node);
            assert_eq!(scene.visible_bounds(), UNIT, "{node}");
            assert!(scene.bounds().unwrap()[1][0] >= 50.0);
        }
    }

    #[test]
    fn a_few_far_points_are_strays_and_a_long_tail_is_not() {
        assert_eq!(cloud("[40, 0, 0], [0, -900, 3], [7, 7, 7]").visible_bounds(), UNIT);
        let mast = cloud("[0, 2, 0], [0, 3, 0], [0, 4, 0], [0, 6, 0], [0, 8, 0]");
        assert_eq!(mast.visible_bounds(), mast.bounds());
    }

    #[test]
    fn many_far_points_are_strays_unless_they_form_an_object() {
        let others = |point: fn(f64) -> [f64; 3]| {
            cloud(&Vec::from_iter((0..200).map(|i| format!("{:?}", point(i.into())))).join(","))
        };
        assert_eq!(others(|i| [60.0 * i.cos(), 60.0 * i.sin(), i - 100.0]).visible_bounds(), UNIT);
        assert_eq!(others(|_| [0.0, 0.0, 5.0]).visible_bounds(), UNIT);
        let pair = others(|i| [30.0 + i.cos(), i.sin(), 0.0]);
        assert_eq!(pair.visible_bounds(), pair.bounds());
    }

    #[test]
    fn far_triangles_are_strays_only_if_they_are_tiny() {
        let beside_a_ball = |node| Scene::from_toml(&format!("node = [{{ shape = 'sphere' }}, {{ {node} }}]")).unwrap();
        let floor = beside_a_ball("shape = 'plane', scale = 50");
        assert_eq!(floor.visible_bounds(), floor.bounds());
        let speck = beside_a_ball("shape = 'plane', scale = 0.01, translation = [50, 0, 0]");
        let spike = beside_a_ball("mesh.positions = [[0, 0, 0], [0, 0.1, 0], [500, 0, 0]]");
        let beside_few = beside_a_box("mesh.positions = [[90, 0, 0], [90, 0.1, 0], [90.1, 0, 0]]");
        assert!([speck, spike, beside_few].iter().all(|scene| scene.visible_bounds().unwrap()[1][0] < 1.01));
    }
}
