//! The scene's nodes as a collapsible tree. Only open branches are traversed, so the cost of a layout does not depend
//! on the number of hidden nodes.

use std::collections::HashSet;

use glanz::Scene;

/// Branches are initially opened in order, as long as the number of rows stays below this.
const MAX_INITIAL_ROWS: usize = 40;

pub struct Tree {
    /// The children of each node, indexed by id. The roots are the children of 0.
    children: Vec<Vec<u32>>,
    open: HashSet<u32>,
    /// The visible rows, from top to bottom.
    pub rows: Vec<Row>,
}

#[derive(Clone, Copy)]
pub struct Row {
    pub id: u32,
    pub depth: usize,
}

impl Tree {
    pub fn of(scene: &Scene) -> Self {
        let mut children = vec![Vec::new(); scene.nodes().len() + 1];
        scene.nodes().for_each(|node| children[node.parent.unwrap_or(0) as usize].push(node.id));
        let rows_so_far = children.iter().scan(0, |rows, own| {
            *rows += own.len();
            Some(*rows)
        });
        let open = (0..).zip(rows_so_far).take_while(|&(_, rows)| rows < MAX_INITIAL_ROWS).map(|(id, _)| id).collect();
        let mut tree = Self { children, open, rows: Vec::new() };
        tree.lay_out();
        tree
    }

    /// Returns `None` for a leaf.
    pub fn is_open(&self, id: u32) -> Option<bool> {
        (!self.children[id as usize].is_empty()).then(|| self.open.contains(&id))
    }

    pub fn toggle(&mut self, id: u32) {
        if !self.open.remove(&id) {
            self.open.insert(id);
        }
        self.lay_out();
    }

    /// Opens a node's ancestors, and returns the index of its row.
    pub fn reveal(&mut self, scene: &Scene, id: u32) -> Option<usize> {
        let parent = |id: &u32| scene.node(*id)?.parent;
        self.open.extend(std::iter::successors(parent(&id), parent));
        self.lay_out();
        self.rows.iter().position(|row| row.id == id)
    }

    fn lay_out(&mut self) {
        let child_rows =
            |id: u32, depth: usize| self.children[id as usize].iter().rev().map(move |&id| Row { id, depth });
        let mut stack: Vec<_> = child_rows(0, 0).collect();
        let mut rows = Vec::new();
        while let Some(row @ Row { id, depth }) = stack.pop() {
            rows.push(row);
            stack.extend(self.open.contains(&id).then(|| child_rows(id, depth + 1)).into_iter().flatten());
        }
        self.rows = rows;
    }
}

/// A node's name, or its id if it has no name.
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
        let ids_and_depths = |tree: &Tree| tree.rows.iter().map(|row| (row.id, row.depth)).collect::<Vec<_>>();
        assert_eq!(ids_and_depths(&tree), [(1, 0), (2, 1), (3, 2), (4, 1), (5, 0)]);
        tree.toggle(1);
        assert_eq!(ids_and_depths(&tree), [(1, 0), (5, 0)]);
        assert_eq!(tree.reveal(&scene, 4), Some(3));
    }
}
