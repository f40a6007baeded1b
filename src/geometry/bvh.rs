//! A four-wide bounding volume hierarchy with one item per leaf, built from the top down with the surface area
//! heuristic (MacDonald and Booth 1990) and binning (Wald 2007). It holds no boxes: [`Bvh::refit`] finds them for any
//! pose.

use std::ops::Range;

use glam::Vec3A;
use rayon::prelude::*;
use smallvec::{SmallVec, smallvec};

pub const MAX_CHILDREN: usize = 4;
const BINS: usize = 16;
/// Smaller subtrees are not worth handing to another thread.
const MIN_PARALLEL_ITEMS: usize = 4096;

/// The root comes first. A node's children lie side by side, somewhere after it.
pub struct Bvh(pub Vec<Node>);

#[derive(Clone, Debug, PartialEq)]
pub enum Node {
    /// The indices of its children.
    Interior(Range<u32>),
    /// The index of an item.
    Leaf(u32),
}

/// An axis-aligned box in single precision, which is what rays are traced in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    pub min: Vec3A,
    pub max: Vec3A,
}

impl Bounds {
    pub const EMPTY: Self = Self { min: Vec3A::INFINITY, max: Vec3A::NEG_INFINITY };

    pub fn around(points: impl IntoIterator<Item = impl Into<Vec3A>>) -> Self {
        points.into_iter().map(Into::into).map(|point| Self { min: point, max: point }).collect()
    }

    fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    fn centre(self) -> Vec3A {
        0.5 * (self.min + self.max)
    }

    pub fn half_surface_area(self) -> f32 {
        let size = self.max - self.min;
        size.x * size.y + size.y * size.z + size.z * size.x
    }
}

impl FromIterator<Bounds> for Bounds {
    fn from_iter<I: IntoIterator<Item = Bounds>>(boxes: I) -> Self {
        boxes.into_iter().fold(Self::EMPTY, Self::union)
    }
}

#[derive(Clone, Copy)]
struct Item {
    bounds: Bounds,
    index: u32,
}

impl Bvh {
    /// Builds a tree in which no leaf is deeper than `max_depth`, provided that a balanced tree would fit that depth.
    /// With no items, the root has no children.
    pub fn new(boxes: impl IntoIterator<Item = Bounds>, max_depth: u32) -> Self {
        let mut items = Vec::from_iter(boxes.into_iter().zip(0..).map(|(bounds, index)| Item { bounds, index }));
        if items.is_empty() { Self(vec![Node::Interior(0..0)]) } else { Self(subtree(&mut items, max_depth)) }
    }

    /// Returns the box of each node, given those of the items.
    pub fn refit(&self, item_bounds: impl Fn(u32) -> Bounds) -> Vec<Bounds> {
        let mut boxes = vec![Bounds::EMPTY; self.0.len()];
        for (index, node) in self.0.iter().enumerate().rev() {
            boxes[index] = match node {
                Node::Interior(children) => children.clone().map(|child| boxes[child as usize]).collect(),
                Node::Leaf(item) => item_bounds(*item),
            };
        }
        boxes
    }

    /// Returns at most `max_count` nodes that hold all the items between them, by opening the largest nodes first.
    pub fn cut(&self, boxes: &[Bounds], max_count: usize) -> Vec<u32> {
        // The bits of positive floats have the order of their values.
        let entry = |node: u32| (boxes[node as usize].half_surface_area().to_bits(), node);
        let mut candidates = std::collections::BinaryHeap::from([entry(0)]);
        let mut cut = Vec::new();
        while let Some((_, node)) = candidates.pop() {
            match &self.0[node as usize] {
                Node::Interior(children) if cut.len() + candidates.len() + children.len() <= max_count => {
                    candidates.extend(children.clone().map(entry));
                }
                _ => cut.push(node),
            }
        }
        cut
    }
}

fn subtree(items: &mut [Item], depth_left: u32) -> Vec<Node> {
    let mut nodes = Vec::with_capacity(items.len() * 3 / 2);
    nodes.push(Node::Leaf(0));
    nodes[0] = build(items, depth_left, &mut nodes);
    nodes
}

/// Appends the descendants of the node over `items`, and returns that node.
fn build(items: &mut [Item], depth_left: u32, nodes: &mut Vec<Node>) -> Node {
    if let [item] = items {
        return Node::Leaf(item.index);
    }
    let is_large = items.len() >= MIN_PARALLEL_ITEMS;
    let mut groups = split_into_children(items, depth_left);
    let depth_left = depth_left.saturating_sub(1);
    let first = nodes.len();
    let children = first as u32..(first + groups.len()) as u32;
    nodes.resize(children.end as usize, Node::Leaf(0));
    if !is_large {
        groups.into_iter().zip(first..).for_each(|(group, child)| nodes[child] = build(group, depth_left, nodes));
        return Node::Interior(children);
    }
    let subtrees: Vec<_> = groups.par_iter_mut().map(|group| subtree(group, depth_left)).collect();
    for (subtree, child) in subtrees.into_iter().zip(first..) {
        let offset = nodes.len() as u32 - 1;
        let mut moved = subtree.into_iter().map(|node| match node {
            Node::Interior(children) => Node::Interior(children.start + offset..children.end + offset),
            leaf => leaf,
        });
        nodes[child] = moved.next().expect("a subtree has a root");
        nodes.extend(moved);
    }
    Node::Interior(children)
}

/// Splits the group with the largest box in two, until there are four groups or each is one item.
fn split_into_children(items: &mut [Item], depth_left: u32) -> SmallVec<[&mut [Item]; MAX_CHILDREN]> {
    if items.len() <= MAX_CHILDREN {
        // Rays order a mesh's coincident triangles by their place in the tree, so equal items must keep the caller's
        // order.
        items.sort_unstable_by_key(|item| item.index);
        return items.chunks_mut(1).collect();
    }
    let must_balance = items.len().next_power_of_two().ilog2().div_ceil(MAX_CHILDREN.ilog2()) >= depth_left;
    let priority = |group: &[Item]| match group.len() {
        1 => f32::NEG_INFINITY,
        count if must_balance => count as f32,
        _ => Bounds::from_iter(group.iter().map(|item| item.bounds)).half_surface_area().max(0.0),
    };
    let mut groups: SmallVec<[_; MAX_CHILDREN]> = smallvec![(0.0, items)];
    while groups.len() < MAX_CHILDREN {
        let largest = (0..groups.len()).max_by(|&a, &b| f32::total_cmp(&groups[a].0, &groups[b].0)).unwrap_or(0);
        let (_, group) = groups.remove(largest);
        let (left, right) = split_in_two(group, must_balance);
        groups.insert_many(largest, [(priority(left), left), (priority(right), right)]);
    }
    groups.into_iter().map(|(_, group)| group).collect()
}

fn split_in_two(items: &mut [Item], must_balance: bool) -> (&mut [Item], &mut [Item]) {
    let centres = Bounds::around(items.iter().map(|item| item.bounds.centre()));
    let extent = centres.max - centres.min;
    let bin_count = items.len().min(BINS);
    let scale = Vec3A::select(extent.cmpgt(Vec3A::ZERO), bin_count as f32 / extent, Vec3A::ZERO);
    let bins_of = |item: &Item| {
        ((item.bounds.centre() - centres.min) * scale).to_array().map(|bin| (bin as usize).min(bin_count - 1))
    };
    let best = if must_balance || items.len() == 2 { None } else { cheapest_split(items, bin_count, bins_of) };
    let Some((axis, last_left_bin)) = best else {
        let axis = extent.max_position();
        let order = |a: &Item, b: &Item| a.bounds.centre()[axis].total_cmp(&b.bounds.centre()[axis]);
        items.select_nth_unstable_by(items.len() / 2, |a, b| order(a, b).then(a.index.cmp(&b.index)));
        return items.split_at_mut(items.len() / 2);
    };
    let mut count = 0;
    for index in 0..items.len() {
        let is_left = bins_of(&items[index])[axis] <= last_left_bin;
        items.swap(count, index);
        count += usize::from(is_left);
    }
    items.split_at_mut(count)
}

/// Returns the axis and the last bin of the left side that minimise the sum over both sides of area times item count.
fn cheapest_split(items: &[Item], bin_count: usize, bins_of: impl Fn(&Item) -> [usize; 3]) -> Option<(usize, usize)> {
    const EMPTY: (Bounds, usize) = (Bounds::EMPTY, 0);
    let mut bins = [[EMPTY; BINS]; 3];
    for item in items {
        for (bins, bin) in bins.iter_mut().zip(bins_of(item)) {
            bins[bin] = (bins[bin].0.union(item.bounds), bins[bin].1 + 1);
        }
    }
    let add = |sum: &mut (Bounds, usize), bin: (Bounds, usize)| {
        *sum = (sum.0.union(bin.0), sum.1 + bin.1);
        if sum.1 == 0 { f32::INFINITY } else { sum.0.half_surface_area() * sum.1 as f32 }
    };
    let mut best = None;
    let mut best_cost = f32::INFINITY;
    for (axis, bins) in bins.iter().enumerate() {
        let mut right_costs = [0.0; BINS];
        let [mut left, mut right] = [EMPTY; 2];
        (1..bin_count).rev().for_each(|bin| right_costs[bin - 1] = add(&mut right, bins[bin]));
        for bin in 0..bin_count - 1 {
            let cost = add(&mut left, bins[bin]) + right_costs[bin];
            if cost < best_cost {
                (best, best_cost) = (Some((axis, bin)), cost);
            }
        }
    }
    best
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// Returns the index and depth of each item under `node` whose box, and whose ancestors' boxes, pass the test.
    fn search(bvh: &Bvh, boxes: &[Bounds], node: u32, test: &impl Fn(Bounds) -> bool) -> Vec<(u32, u32)> {
        match bvh.0[node as usize].clone() {
            _ if !test(boxes[node as usize]) => vec![],
            Node::Leaf(item) => vec![(item, 0)],
            Node::Interior(children) => {
                assert!(children.len() <= MAX_CHILDREN);
                let below = children.flat_map(|child| search(bvh, boxes, child, test));
                below.map(|(item, depth)| (item, depth + 1)).collect()
            }
        }
    }

    fn items_and_depths(items: &[Bounds], max_depth: u32) -> Vec<(u32, u32)> {
        let bvh = Bvh::new(items.iter().copied(), max_depth);
        search(&bvh, &bvh.refit(|item| items[item as usize]), 0, &|_| true)
    }

    fn cube(x: f32, size: f32) -> Bounds {
        Bounds::around([Vec3A::X * x, Vec3A::X * x + size])
    }

    /// Generates boxes on a coarse grid, so that they are often flat, equal or touching.
    fn any_box() -> impl Strategy<Value = Bounds> {
        let point = |max: i16| prop::array::uniform3(-max..=max).prop_map(|p| Vec3A::from(p.map(f32::from)));
        (point(6), point(3)).prop_map(|(corner, size)| Bounds::around([corner, corner + size]))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(128) })]

        #[test]
        fn a_segment_finds_what_brute_force_finds_from_any_cut_after_the_items_have_moved(
            poses in prop::collection::vec((any_box(), any_box()), 1..100),
            ends in any_box(),
            max_count in 1..20usize,
        ) {
            let origin = ends.min + 0.3;
            let direction = (ends.max - ends.min) * Vec3A::new(2.0, -2.0, 1.0) + 0.01;
            let is_crossed = |bounds: Bounds| {
                let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - origin) / direction);
                a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
            };
            let bvh = Bvh::new(poses.iter().map(|pose| pose.0), 5);
            let boxes = bvh.refit(|item| poses[item as usize].1);
            let cut = bvh.cut(&boxes, max_count);
            let mut found = Vec::from_iter(cut.iter().flat_map(|&node| search(&bvh, &boxes, node, &is_crossed)));
            found.sort();
            let expected: Vec<_> = (0..).zip(poses).filter(|(_, pose)| is_crossed(pose.1)).map(|(i, _)| i).collect();
            prop_assert!(cut.len() <= max_count && found.iter().all(|&(_, depth)| depth <= 5));
            prop_assert_eq!(found.into_iter().map(|(item, _)| item).collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn a_huge_item_is_split_off_first() {
        let items = Vec::from_iter((0..63).map(|x| cube(x as f32, 1.0)).chain([cube(0.0, 1000.0)]));
        assert!(items_and_depths(&items, 32).contains(&(63, 1)));
    }

    #[test]
    fn the_depth_stays_bounded_where_the_heuristic_would_peel_off_a_few_items_at_a_time() {
        let items = Vec::from_iter((-100..100).map(|power| cube(0.0, 1.5f32.powi(power))));
        let depth = |max_depth| items_and_depths(&items, max_depth).iter().map(|item| item.1).max();
        assert!(depth(6) == Some(6) && depth(32) > Some(6));
    }

    #[test]
    fn a_tree_that_is_built_in_parallel_holds_each_item_once_and_equal_ones_in_order() {
        let count = 5 * MIN_PARALLEL_ITEMS as u32;
        let items = Vec::from_iter((0..count).map(|index| cube((index / 7) as f32, 1.0)));
        assert!(items_and_depths(&items, 24).iter().map(|item| item.0).eq(0..count));
    }
}
