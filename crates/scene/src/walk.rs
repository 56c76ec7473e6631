//! Walks over the graph: each node once, or each placement of it.

use facetry_base::{Job, Result, invalid};

use crate::{Node, NodeId, Scene, Transform};

/// One appearance of a node in the expanded tree.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Placement<'a> {
    /// The node's id.
    pub id: NodeId,
    /// The node.
    pub node: &'a Node,
    /// From the node's coordinates to the scene's.
    pub world: Transform,
    /// The number of its ancestors.
    pub depth: usize,
}

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    New,
    Open,
    /// With the length of the longest path down from the node.
    Done(usize),
}

impl Scene {
    /// Every node that the roots reach, once, and after all of its children.
    ///
    /// Fails on a cycle, an id out of range, or nesting beyond the job's limit.
    pub fn bottom_up(&self, job: &Job) -> Result<Vec<NodeId>> {
        let mut visits = vec![Visit::New; self.nodes.len()];
        let mut order = Vec::with_capacity(self.nodes.len());
        // Each entry: a node (none for the roots), its children to come, and their greatest height.
        let mut path = vec![(None, self.roots.iter(), 0)];
        while let Some((parent, children, height)) = path.last_mut() {
            let Some(&child) = children.as_slice().first() else {
                if let Some(id) = *parent {
                    job.check_depth(*height + 1, "nodes")?;
                    visits[NodeId::index(id)] = Visit::Done(*height + 1);
                    order.push(id);
                }
                path.pop();
                continue;
            };
            match visits.get(child.index()) {
                None => return Err(invalid!("there is no node {}", child.0)),
                Some(Visit::Open) => {
                    return Err(invalid!("node {:?} contains itself", self[child].name));
                }
                Some(&Visit::Done(below)) => {
                    *height = below.max(*height);
                    children.next();
                }
                Some(Visit::New) => {
                    visits[child.index()] = Visit::Open;
                    path.push((Some(child), self[child].children.iter(), 0));
                }
            }
        }
        Ok(order)
    }

    /// How often each node appears in the expanded tree, by id. Counts stop at `u64::MAX`.
    pub fn placement_counts(&self, job: &Job) -> Result<Vec<u64>> {
        let order = self.bottom_up(job)?;
        let mut counts = vec![0u64; self.nodes.len()];
        self.roots.iter().for_each(|root| counts[root.index()] += 1);
        for &id in order.iter().rev() {
            for child in &self[id].children {
                counts[child.index()] = counts[child.index()].saturating_add(counts[id.index()]);
            }
        }
        Ok(counts)
    }

    /// For each node, by id, a bound on how much its placements enlarge its own coordinates.
    ///
    /// A tolerance divided by it holds wherever the node is placed. A node that is never placed, or
    /// only ever shrunk to a point, gets 1.
    pub fn stretches(&self, job: &Job) -> Result<Vec<f64>> {
        let order = self.bottom_up(job)?;
        let mut stretches = vec![0.0f64; self.nodes.len()];
        self.roots.iter().for_each(|root| stretches[root.index()] = 1.0);
        for &id in order.iter().rev() {
            stretches[id.index()] *= self[id].transform.stretch();
            for child in &self[id].children {
                stretches[child.index()] = stretches[child.index()].max(stretches[id.index()]);
            }
        }
        stretches.iter_mut().filter(|stretch| !stretch.is_normal()).for_each(|it| *it = 1.0);
        Ok(stretches)
    }

    /// The expanded tree, depth first and parents before children, without building it.
    ///
    /// Fails if it has more placements than the job allows.
    pub fn placements(&self, job: &Job) -> Result<impl Iterator<Item = Placement<'_>> + use<'_>> {
        job.check_instances(self.placement_counts(job)?.into_iter().fold(0, u64::saturating_add))?;
        let mut path = vec![(Transform::IDENTITY, self.roots.iter())];
        Ok(std::iter::from_fn(move || {
            loop {
                let (parent, children) = path.last_mut()?;
                let Some(&id) = children.next() else {
                    path.pop();
                    continue;
                };
                let node = &self[id];
                let world = *parent * node.transform;
                path.push((world, node.children.iter()));
                return Some(Placement { id, node, world, depth: path.len() - 2 });
            }
        }))
    }
}
