//! A binary bounding volume hierarchy with one item per leaf, built with the surface area heuristic (MacDonald and
//! Booth 1990) and binning (Wald 2007).

use super::bounds::Aabb;

const BINS: usize = 16;
/// Smaller subtrees are not worth handing to another thread.
const MIN_PARALLEL_ITEMS: usize = 4096;

pub struct Bvh {
    pub root: Subtree,
    /// The interior nodes, each stored as its two children.
    pub nodes: Vec<[Subtree; 2]>,
}

#[derive(Clone, Copy, Debug)]
pub struct Subtree {
    pub bounds: Aabb,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    /// An index into the nodes.
    Node(u32),
    /// A leaf, with the id that the caller gave it.
    Item(u32),
}

impl Bvh {
    /// Builds a tree in which no leaf is deeper than `max_depth`, provided that a balanced tree would fit that depth.
    /// Returns `None` if there are no leaves.
    pub fn new(mut leaves: Vec<Subtree>, max_depth: u32) -> Option<Self> {
        let mut nodes = vec![[*leaves.first()?; 2]; leaves.len() - 1];
        Some(Self { root: build_subtree(&mut leaves, &mut nodes, 0, max_depth), nodes })
    }
}

/// Builds the subtree over `leaves` into `nodes`, whose first element has the index `first` in the whole tree. n leaves
/// need n − 1 nodes, so each subtree's slice is known in advance.
fn build_subtree(leaves: &mut [Subtree], nodes: &mut [[Subtree; 2]], first: u32, depth_left: u32) -> Subtree {
    let Some((node, descendants)) = nodes.split_first_mut() else { return leaves[0] };
    let is_large = leaves.len() >= MIN_PARALLEL_ITEMS;
    let count = partition(leaves, depth_left);
    let (left, right) = leaves.split_at_mut(count);
    let (left_nodes, right_nodes) = descendants.split_at_mut(count - 1);
    let depth_left = depth_left.saturating_sub(1);
    let mut left = || build_subtree(left, left_nodes, first + 1, depth_left);
    let mut right = || build_subtree(right, right_nodes, first + count as u32, depth_left);
    *node = if is_large { rayon::join(left, right).into() } else { [left(), right()] };
    Subtree { bounds: node[0].bounds.union(node[1].bounds), target: Target::Node(first) }
}

/// Reorders two or more leaves, and returns how many go to the first child.
fn partition(leaves: &mut [Subtree], depth_left: u32) -> usize {
    if leaves.len() == 2 {
        return 1;
    }
    let centres = Aabb::around(leaves.iter().map(|leaf| leaf.bounds.centre()));
    let must_balance = leaves.len().next_power_of_two().ilog2() >= depth_left;
    let splits = (0..3).filter(|_| !must_balance).filter_map(|axis| best_split(leaves, centres, axis));
    let (axis, count) = (splits.min_by(|a, b| a.cost.total_cmp(&b.cost)))
        .map_or((centres.half_extent().max_position(), leaves.len() / 2), |split| (split.axis, split.count));
    let sort_key = |leaf: &Subtree| leaf.bounds.min[axis] + leaf.bounds.max[axis];
    leaves.select_nth_unstable_by(count, |a, b| sort_key(a).total_cmp(&sort_key(b)));
    count
}

#[derive(Clone, Copy)]
struct Bin {
    bounds: Aabb,
    count: usize,
}

impl Bin {
    const EMPTY: Self = Self { bounds: Aabb::EMPTY, count: 0 };
}

struct Split {
    axis: usize,
    /// The number of leaves in the first child.
    count: usize,
    cost: f64,
}

/// Finds the split along one axis with the lowest SAH cost: the sum over both children of area times leaf count.
fn best_split(leaves: &[Subtree], centres: Aabb, axis: usize) -> Option<Split> {
    let start = centres.min[axis];
    let width = Some(centres.max[axis] - centres.min[axis]).filter(|&width| width > 0.0)?;
    let mut bins = [Bin::EMPTY; BINS];
    let bins = &mut bins[..leaves.len().min(BINS)];
    let last = bins.len() - 1;
    let scale = bins.len() as f64 / width;
    for Subtree { bounds, .. } in leaves {
        let bin = &mut bins[(((0.5 * (bounds.min[axis] + bounds.max[axis]) - start) * scale) as usize).min(last)];
        *bin = Bin { bounds: bin.bounds.union(*bounds), count: bin.count + 1 };
    }
    let add = |sum: &mut Bin, bin: &Bin| {
        *sum = Bin { bounds: sum.bounds.union(bin.bounds), count: sum.count + bin.count };
        Some((half_surface_area(sum.bounds) * sum.count as f64, sum.count))
    };
    let mut costs_after = [0.0; BINS];
    for (bin, (cost, _)) in (0..last).rev().zip(bins.iter().rev().scan(Bin::EMPTY, add)) {
        costs_after[bin] = cost;
    }
    (bins.iter().scan(Bin::EMPTY, add).zip(costs_after))
        .map(|((before, count), after)| Split { axis, count, cost: before + after })
        .filter(|split| 0 < split.count && split.count < leaves.len())
        .min_by(|a, b| a.cost.total_cmp(&b.cost))
}

fn half_surface_area(bounds: Aabb) -> f64 {
    let size = bounds.max - bounds.min;
    size.x * size.y + size.y * size.z + size.z * size.x
}

#[cfg(test)]
mod tests {
    use glam::DVec3;
    use proptest::prelude::*;

    use super::*;

    fn leaves(boxes: impl IntoIterator<Item = Aabb>) -> Vec<Subtree> {
        (0..).zip(boxes).map(|(item, bounds)| Subtree { bounds, target: Target::Item(item) }).collect()
    }

    /// Returns the id and depth of each item whose box, and whose ancestors' boxes, pass the test.
    fn search(bvh: &Bvh, subtree: Subtree, test: &impl Fn(Aabb) -> bool) -> Vec<(u32, u32)> {
        match subtree.target {
            _ if !test(subtree.bounds) => vec![],
            Target::Item(item) => vec![(item, 0)],
            Target::Node(node) => (bvh.nodes[node as usize].iter())
                .flat_map(|&child| search(bvh, child, test))
                .map(|(item, depth)| (item, depth + 1))
                .collect(),
        }
    }

    /// Generates boxes on a coarse grid, so that they are often flat, equal or touching.
    fn any_box() -> impl Strategy<Value = Aabb> {
        let point = |max: i32| prop::array::uniform3(-max..=max).prop_map(|p| DVec3::from(p.map(f64::from)));
        (point(6), point(3)).prop_map(|(corner, size)| Aabb::around([corner, corner + size]))
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::with_cases(128) })]

        #[test]
        fn a_segment_finds_what_brute_force_finds(boxes in prop::collection::vec(any_box(), 1..100), ends in any_box()) {
            let origin = ends.min + 0.3;
            let direction = (ends.max - ends.min) * DVec3::new(2.0, -2.0, 1.0) + 0.01;
            let is_crossed = |bounds: Aabb| {
                let [a, b] = [bounds.min, bounds.max].map(|corner| (corner - origin) / direction);
                a.min(b).max_element().max(0.0) <= a.max(b).min_element().min(1.0)
            };
            let bvh = Bvh::new(leaves(boxes.iter().copied()), 9).unwrap();
            let mut found = search(&bvh, bvh.root, &is_crossed);
            found.sort();
            let expected: Vec<_> = (0..).zip(boxes).filter(|&(_, bounds)| is_crossed(bounds)).map(|(i, _)| i).collect();
            prop_assert!(found.iter().all(|&(_, depth)| depth <= 9));
            prop_assert_eq!(found.into_iter().map(|(item, _)| item).collect::<Vec<_>>(), expected);
        }
    }

    #[test]
    fn a_huge_item_is_split_off_first() {
        let cube = |x: f64, size: f64| Aabb::around([DVec3::X * x, DVec3::X * x + size]);
        let bvh = Bvh::new(leaves((0..63).map(|x| cube(x.into(), 1.0)).chain([cube(0.0, 1000.0)])), 32).unwrap();
        assert!(search(&bvh, bvh.root, &|_| true).contains(&(63, 1)));
    }

    #[test]
    fn the_depth_stays_bounded_where_the_heuristic_would_peel_off_one_item_at_a_time() {
        let boxes = (0..200).map(|power| Aabb::around([DVec3::ZERO, DVec3::splat(3f64.powi(power))]));
        let bvh = Bvh::new(leaves(boxes), 12).unwrap();
        let found = search(&bvh, bvh.root, &|_| true);
        assert_eq!((found.len(), found.iter().map(|item| item.1).max()), (200, Some(12)));
    }
}
