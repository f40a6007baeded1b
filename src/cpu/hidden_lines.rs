//! Exact hidden-line removal, after Roberts (1963). In screen space, with depth as the third axis, a triangle occludes
//! a convex region. Each line is clipped against all such regions, and the parts inside none of them are visible.

use glam::{DVec3, DVec4};

use crate::geometry::bounds::Aabb;
use crate::geometry::clip::ClipRegion;
use crate::geometry::octree::Octree;

/// Each triangle is expanded by this many pixels, so that no line shows through between two of them.
const OVERLAP_PIXELS: f64 = 1e-6;
/// A visible part shorter than this many pixels is an artefact of rounding or of the line's depth bias.
const MIN_VISIBLE_PIXELS: f64 = 0.05;

pub struct Occluders {
    regions: Vec<ClipRegion<4>>,
    octree: Octree,
}

impl Occluders {
    /// Takes triangles with x and y in pixels, and a depth that is greater where it is nearer.
    pub fn new(triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        let region_and_bounds = |corners| Some((occluded_by_triangle(corners)?, Aabb::around(corners)));
        let (regions, boxes): (Vec<_>, Vec<_>) = triangles.filter_map(region_and_bounds).unzip();
        Self { regions, octree: Octree::new(&boxes) }
    }

    /// Returns the parts of a segment that no triangle occludes.
    pub fn visible_parts(&self, start: DVec3, end: DVec3) -> Vec<[DVec3; 2]> {
        let (from, to) = (start.extend(1.0), end.extend(1.0));
        let candidates = self.octree.candidates(|bounds| occluded_by_box(bounds).clip_line(from, to).is_some());
        let mut hidden: Vec<_> = candidates.filter_map(|i| self.regions[i].clip_line(from, to)).collect();
        hidden.sort_by(|a, b| a[0].total_cmp(&b[0]));

        let min_length = (MIN_VISIBLE_PIXELS / (end - start).truncate().length()).min(0.5);
        let mut parts = Vec::new();
        let mut hidden_until = 0.0;
        for [t_enter, t_exit] in
            hidden.into_iter().filter(|[t_enter, t_exit]| t_exit - t_enter > min_length * 1e-3).chain([[1.0; 2]])
        {
            if t_enter - hidden_until > min_length {
                parts.push([start.lerp(end, hidden_until), start.lerp(end, t_enter)]);
            }
            hidden_until = t_exit.max(hidden_until);
        }
        parts
    }
}

/// Returns the region that a triangle occludes: inside its three edges and behind its plane. A sliver has none, because
/// its plane is unreliable.
fn occluded_by_triangle([a, b, c]: [DVec3; 3]) -> Option<ClipRegion<4>> {
    let normal = (b - a).cross(c - a);
    let winding = normal.z.signum();
    let edges = [(a, b), (b, c), (c, a)];
    let longest = edges.iter().map(|(start, end)| (end - start).truncate().length()).fold(0.0, f64::max);
    let plane_through = |point: DVec3, inward: DVec3| inward.extend(-inward.dot(point));
    let [first, second, third] = edges.map(|(start, end)| {
        plane_through(start, ((end - start).truncate().perp().normalize() * winding).extend(0.0))
            + OVERLAP_PIXELS * DVec4::W
    });
    (normal.z.abs() > OVERLAP_PIXELS * longest)
        .then(|| ClipRegion([first, second, third, plane_through(a, -normal * winding)]))
}

/// Returns the region that anything inside a box could occlude.
fn occluded_by_box(Aabb { min, max }: Aabb) -> ClipRegion<5> {
    ClipRegion([
        DVec4::X.with_w(OVERLAP_PIXELS - min.x),
        DVec4::NEG_X.with_w(OVERLAP_PIXELS + max.x),
        DVec4::Y.with_w(OVERLAP_PIXELS - min.y),
        DVec4::NEG_Y.with_w(OVERLAP_PIXELS + max.y),
        DVec4::NEG_Z.with_w(max.z),
    ])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_vanishes_behind_a_square_and_returns_where_it_pierces_it() {
        let [a, b, c, d] = [[0.0, 0.0], [8.0, 0.0], [8.0, 8.0], [0.0, 8.0]].map(|[x, y]| DVec3::new(x, y, 0.5));
        let square = Occluders::new([[a, b, c], [a, d, c]].into_iter());
        let visible = |from: f64, to: f64| {
            let parts = square.visible_parts(DVec3::new(-4.0, 3.0, from), DVec3::new(12.0, 3.0, to));
            parts.concat().iter().map(|end| (end.x * 1e4).round() / 1e4).collect::<Vec<_>>()
        };
        assert_eq!(visible(0.6, 0.6), [-4.0, 12.0]);
        assert_eq!(visible(0.1, 0.4), [-4.0, 0.0, 8.0, 12.0]);
        assert_eq!(visible(0.0, 0.8), [-4.0, 0.0, 6.0, 12.0]);
    }
}
