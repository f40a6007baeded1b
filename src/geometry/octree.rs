//! An octree over boxes. Each box goes to the octant of its centre, and each node's bounds enclose all its boxes, so no
//! box is stored twice.

use std::ops::Range;

use super::bounds::Aabb;

const MAX_LEAF_ITEMS: usize = 16;
const MAX_DEPTH: u32 = 20;

pub struct Octree {
    /// The nodes in depth-first order.
    nodes: Vec<Node>,
    items: Vec<usize>,
}

/// How a box lies relative to the region that is searched.
#[derive(Clone, Copy, PartialEq)]
pub enum Overlap {
    Outside,
    Partial,
    Inside,
}

struct Node {
    bounds: Aabb,
    /// The range of the tree's items that its subtree holds.
    items: Range<usize>,
    /// The index of the first node after this one's subtree.
    skip: usize,
}

impl Octree {
    pub fn new(boxes: &[Aabb]) -> Self {
        let mut tree = Self { nodes: Vec::new(), items: (0..boxes.len()).collect() };
        tree.build_subtree(boxes, 0..boxes.len(), 0);
        tree
    }

    fn build_subtree(&mut self, boxes: &[Aabb], range: Range<usize>, depth: u32) {
        let index = self.nodes.len();
        let items = &mut self.items[range.clone()];
        let is_leaf = items.len() <= MAX_LEAF_ITEMS || depth == MAX_DEPTH;
        let bounds = items.iter().map(|&item| boxes[item]).collect();
        self.nodes.push(Node { bounds, items: range.clone(), skip: 0 });
        if !is_leaf {
            let middle = Aabb::around(items.iter().map(|&item| boxes[item].centre())).centre();
            let octant = |&item: &usize| boxes[item].centre().cmpgt(middle).bitmask();
            items.sort_by_cached_key(octant);
            let counts: Vec<_> = items.chunk_by(|a, b| octant(a) == octant(b)).map(<[_]>::len).collect();
            let mut start = range.start;
            for count in counts {
                self.build_subtree(boxes, start..start + count, depth + 1);
                start += count;
            }
        }
        self.nodes[index].skip = self.nodes.len();
    }

    /// Yields the items of every leaf whose bounds, and whose ancestors' bounds, pass `overlaps`.
    pub fn candidates(&self, overlaps: impl Fn(Aabb) -> bool) -> impl Iterator<Item = usize> {
        let classify = move |bounds| if overlaps(bounds) { Overlap::Partial } else { Overlap::Outside };
        self.search(classify).flat_map(|(items, _)| items).copied()
    }

    /// Yields the items of each subtree that lies inside a region, and of each leaf that lies partly inside.
    pub fn search(&self, classify: impl Fn(Aabb) -> Overlap) -> impl Iterator<Item = (&[usize], Overlap)> {
        let mut index = 0;
        std::iter::from_fn(move || {
            loop {
                let node = self.nodes.get(index)?;
                let overlap = classify(node.bounds);
                let descends = overlap == Overlap::Partial && node.skip > index + 1;
                index = if descends { index + 1 } else { node.skip };
                if !descends && overlap != Overlap::Outside {
                    return Some((&self.items[node.items.clone()], overlap));
                }
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use proptest::prelude::*;

    use super::*;

    fn any_box() -> impl Strategy<Value = Aabb> {
        // The centres are integers, so that many of them coincide.
        (prop::array::uniform3(-6..6), 0.0..3.0).prop_map(|(centre, half): ([i32; 3], f64)| {
            let centre = DVec3::from(centre.map(f64::from));
            Aabb { min: centre - half, max: centre + half }
        })
    }

    fn overlap(bounds: Aabb, query: Aabb) -> Overlap {
        match bounds.intersection(query) {
            shared if shared.is_empty() => Overlap::Outside,
            shared if (shared.min, shared.max) == (bounds.min, bounds.max) => Overlap::Inside,
            _ => Overlap::Partial,
        }
    }

    proptest! {
        #[test]
        fn a_search_finds_what_brute_force_does(boxes in prop::collection::vec(any_box(), 0..300), query in any_box()) {
            let touches = |bounds: Aabb| !bounds.intersection(query).is_empty();
            let mut found = Vec::new();
            for (items, overlap) in Octree::new(&boxes).search(|bounds| overlap(bounds, query)) {
                found.extend(items.iter().copied().filter(|&item| overlap == Overlap::Inside || touches(boxes[item])));
            }
            found.sort();
            prop_assert_eq!(found, (0..boxes.len()).filter(|&item| touches(boxes[item])).collect::<Vec<_>>());
        }
    }

    #[test]
    fn a_small_query_visits_few_items() {
        let grid: Vec<_> =
            (0..10_000).map(|i| Aabb::around([DVec3::new(f64::from(i % 100), 0.0, f64::from(i / 100))])).collect();
        let tree = Octree::new(&grid);
        let visited: usize = tree.search(|bounds| overlap(bounds, grid[4321])).map(|(items, _)| items.len()).sum();
        assert!(visited <= MAX_LEAF_ITEMS);
    }
}
