//! An octree over boxes. Each box goes to the octant of its centre, and each node is as large as what it holds, so no
//! box is stored twice.

use std::ops::Range;

use super::bounds::Aabb;

const MOST_IN_LEAF: usize = 16;
const MOST_LEVELS: u32 = 20;

pub struct Octree {
    /// Depth first.
    nodes: Vec<Node>,
    items: Vec<usize>,
}

struct Node {
    bounds: Aabb,
    /// Empty unless it is a leaf.
    items: Range<usize>,
    /// The first node that is not under this one.
    next: usize,
}

impl Octree {
    pub fn new(boxes: &[Aabb]) -> Self {
        let mut tree = Self { nodes: Vec::new(), items: (0..boxes.len()).collect() };
        tree.grow(boxes, 0..boxes.len(), 0);
        tree
    }

    fn grow(&mut self, boxes: &[Aabb], range: Range<usize>, level: u32) {
        let (index, items) = (self.nodes.len(), &mut self.items[range.clone()]);
        let is_leaf = items.len() <= MOST_IN_LEAF || level == MOST_LEVELS;
        let bounds = items.iter().map(|&item| boxes[item]).collect();
        self.nodes.push(Node { bounds, items: if is_leaf { range.clone() } else { 0..0 }, next: 0 });
        if !is_leaf {
            let middle = Aabb::around(items.iter().map(|&item| boxes[item].centre())).centre();
            let octant = |&item: &usize| boxes[item].centre().cmpgt(middle).bitmask();
            items.sort_by_cached_key(octant);
            let counts: Vec<_> = items.chunk_by(|a, b| octant(a) == octant(b)).map(<[_]>::len).collect();
            let mut start = range.start;
            for count in counts {
                self.grow(boxes, start..start + count, level + 1);
                start += count;
            }
        }
        self.nodes[index].next = self.nodes.len();
    }

    /// The items of every leaf that is reached through nodes whose bounds pass `may_hold`.
    pub fn search(&self, may_hold: impl Fn(Aabb) -> bool) -> Vec<usize> {
        let (mut found, mut index) = (Vec::new(), 0);
        while let Some(node) = self.nodes.get(index) {
            if may_hold(node.bounds) {
                found.extend(&self.items[node.items.clone()]);
                index += 1;
            } else {
                index = node.next;
            }
        }
        found
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use proptest::prelude::*;

    use super::*;

    fn any_box() -> impl Strategy<Value = Aabb> {
        // Whole numbers, so that many centres coincide.
        (prop::array::uniform3(-6..6), 0.0..3.0).prop_map(|(centre, half): ([i32; 3], f64)| {
            let centre = DVec3::from(centre.map(f64::from));
            Aabb { min: centre - half, max: centre + half }
        })
    }

    proptest! {
        #[test]
        fn a_search_finds_what_brute_force_does(boxes in prop::collection::vec(any_box(), 0..300), query in any_box()) {
            let touches = |bounds: Aabb| !bounds.intersection(query).is_empty();
            let mut found = Octree::new(&boxes).search(touches);
            found.retain(|&item| touches(boxes[item]));
            found.sort();
            prop_assert_eq!(found, (0..boxes.len()).filter(|&item| touches(boxes[item])).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_small_query_visits_few_items() {
        let grid: Vec<_> =
            (0..10_000).map(|i| Aabb::around([DVec3::new(f64::from(i % 100), 0.0, f64::from(i / 100))])).collect();
        assert!(Octree::new(&grid).search(|bounds| !bounds.intersection(grid[4321]).is_empty()).len() <= MOST_IN_LEAF);
    }
}
