//! Exact removal of hidden lines, after Roberts (1963). On the screen, with depth as the third axis, what a triangle
//! hides is a convex region. So a line is clipped against each such region, and what none of them takes is left.

use glam::{DVec3, DVec4};

use crate::geometry::bounds::Aabb;
use crate::geometry::clip::Region;
use crate::geometry::octree::Octree;

/// Each triangle grows by this many pixels, so that no line shows through between two of them.
const OVERLAP: f64 = 1e-6;
/// A shorter remnant, in pixels, is an artefact of rounding or of a line's lift.
const LEAST_REMNANT: f64 = 0.05;

pub struct Occluders {
    regions: Vec<Region<4>>,
    octree: Octree,
}

impl Occluders {
    /// Corners are in pixels, with a depth that is greater where it is nearer.
    pub fn new(triangles: impl Iterator<Item = [DVec3; 3]>) -> Self {
        let boxed = |corners| Some((behind(corners)?, Aabb::around(corners)));
        let (regions, boxes): (Vec<_>, Vec<_>) = triangles.filter_map(boxed).unzip();
        Self { regions, octree: Octree::new(&boxes) }
    }

    /// The parts of a segment that no triangle hides.
    pub fn visible_parts(&self, start: DVec3, end: DVec3) -> Vec<[DVec3; 2]> {
        let (from, to) = (start.extend(1.0), end.extend(1.0));
        let candidates = self.octree.search(|bounds| behind_box(bounds).clip_line(from, to).is_some());
        let mut hidden: Vec<_> = candidates.into_iter().filter_map(|i| self.regions[i].clip_line(from, to)).collect();
        hidden.sort_by(|a, b| a[0].total_cmp(&b[0]));

        let least = (LEAST_REMNANT / (end - start).truncate().length()).min(0.5);
        let (mut parts, mut reached) = (Vec::new(), 0.0);
        for [enters, leaves] in
            hidden.into_iter().filter(|[enters, leaves]| leaves - enters > least * 1e-3).chain([[1.0; 2]])
        {
            if enters - reached > least {
                parts.push([start.lerp(end, reached), start.lerp(end, enters)]);
            }
            reached = leaves.max(reached);
        }
        parts
    }
}

/// Inside a triangle's three edges, and behind its plane. `None` for a sliver, whose plane is uncertain.
fn behind([a, b, c]: [DVec3; 3]) -> Option<Region<4>> {
    let normal = (b - a).cross(c - a);
    let (winding, edges) = (normal.z.signum(), [(a, b), (b, c), (c, a)]);
    let longest = edges.iter().map(|(start, end)| (end - start).truncate().length()).fold(0.0, f64::max);
    let through = |point: DVec3, inward: DVec3| inward.extend(-inward.dot(point));
    let [first, second, third] = edges.map(|(start, end)| {
        through(start, ((end - start).truncate().perp().normalize() * winding).extend(0.0)) + OVERLAP * DVec4::W
    });
    (normal.z.abs() > OVERLAP * longest).then(|| Region([first, second, third, through(a, -normal * winding)]))
}

/// All that anything in a box could hide.
fn behind_box(Aabb { min, max }: Aabb) -> Region<5> {
    Region([
        DVec4::X.with_w(OVERLAP - min.x),
        DVec4::NEG_X.with_w(OVERLAP + max.x),
        DVec4::Y.with_w(OVERLAP - min.y),
        DVec4::NEG_Y.with_w(OVERLAP + max.y),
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
