//! The scene's nodes as rows that fold. Only open branches are walked, so a million nodes cost no more than a few.

use std::collections::HashSet;

use glanz::Scene;

/// Branches start open for as long as all the rows are fewer than this.
const FIRST_ROWS: usize = 40;

pub struct Tree {
    /// By id. The roots are the children of 0.
    children: Vec<Vec<u32>>,
    open: HashSet<u32>,
    /// The id and the depth of each row that shows.
    pub rows: Vec<(u32, usize)>,
}

impl Tree {
    pub fn of(scene: &Scene) -> Self {
        let mut children = vec![Vec::new(); scene.nodes().len() + 1];
        scene.nodes().for_each(|node| children[node.parent.unwrap_or(0) as usize].push(node.id));
        let rows_so_far = children.iter().scan(0, |rows, own| {
            *rows += own.len();
            Some(*rows)
        });
        let open = (0..).zip(rows_so_far).take_while(|&(_, rows)| rows < FIRST_ROWS).map(|(id, _)| id).collect();
        let mut tree = Self { children, open, rows: Vec::new() };
        tree.lay_out();
        tree
    }

    /// `None` for a leaf.
    pub fn is_open(&self, id: u32) -> Option<bool> {
        (!self.children[id as usize].is_empty()).then(|| self.open.contains(&id))
    }

    pub fn toggle(&mut self, id: u32) {
        if !self.open.remove(&id) {
            self.open.insert(id);
        }
        self.lay_out();
    }

    /// Opens the way to a node, and returns its row.
    pub fn reveal(&mut self, scene: &Scene, id: u32) -> Option<usize> {
        let parent = |id: &u32| scene.node(*id)?.parent;
        self.open.extend(std::iter::successors(parent(&id), parent));
        self.lay_out();
        self.rows.iter().position(|row| row.0 == id)
    }

    fn lay_out(&mut self) {
        let below = |id: u32, depth: usize| self.children[id as usize].iter().rev().map(move |&child| (child, depth));
        let (mut pending, mut rows): (Vec<_>, _) = (below(0, 0).collect(), Vec::new());
        while let Some(row @ (id, depth)) = pending.pop() {
            rows.push(row);
            pending.extend(self.open.contains(&id).then(|| below(id, depth + 1)).into_iter().flatten());
        }
        self.rows = rows;
    }
}

/// A node's name, or failing that its number.
pub fn label(scene: &Scene, id: u32) -> String {
    scene.node(id).map(|node| node.name).filter(|name| !name.is_empty()).map_or(format!("node {id}"), String::from)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_closed_branch_hides_its_rows_until_one_is_revealed() {
        let scene = Scene::from_toml("node = [{ children = [{ children = [{}] }, {}] }, {}]").unwrap();
        let mut tree = Tree::of(&scene);
        assert_eq!(tree.rows, [(1, 0), (2, 1), (3, 2), (4, 1), (5, 0)]);
        tree.toggle(1);
        assert_eq!(tree.rows, [(1, 0), (5, 0)]);
        assert_eq!(tree.reveal(&scene, 4), Some(3));
    }
}
