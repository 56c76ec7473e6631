//! Finding which faces and wires hang together, and which shells are closed.

use std::collections::HashMap;

use facetry_base::DisjointSets;

use crate::{Body, BodyKind, Shell};

/// Splits items into runs that share keys, in the order of their first items.
fn connected<T: Copy, K: IntoIterator<Item = u32>>(
    items: &[T],
    keys: impl Fn(T) -> K,
) -> Vec<Vec<T>> {
    let (mut groups, mut holders) = (DisjointSets::new(items.len()), HashMap::new());
    for (place, &item) in items.iter().enumerate() {
        keys(item)
            .into_iter()
            .for_each(|key| groups.join(*holders.entry(key).or_insert(place), place));
    }
    let mut runs = vec![Vec::new(); items.len()];
    items.iter().enumerate().for_each(|(place, &item)| runs[groups.first(place)].push(item));
    runs.retain(|run| !run.is_empty());
    runs
}

impl Body {
    /// Some of its edges, by index, sorted into the sets that hang together at vertices.
    pub fn connected_edges(&self, edges: &[usize]) -> Vec<Vec<usize>> {
        connected(edges, |edge| {
            self.edges.get(edge).and_then(|edge| edge.vertices).into_iter().flatten()
        })
    }
}

/// Gives `body` the shells of `source`, whose faces went to `places`, as connected pieces.
pub(super) fn connect(body: &mut Body, source: &Body, places: &[Option<u32>]) {
    let mut places = places.to_vec();
    let all = Shell::new((0..places.len() as u32).collect(), true);
    let (mut shells, mut firsts) = (Vec::new(), Vec::new());
    // The last one takes the faces that no shell names.
    for shell in source.shells.iter().chain([&all]) {
        let faces: Vec<u32> =
            shell.faces.iter().filter_map(|&face| places[face as usize].take()).collect();
        let coedges =
            |face: u32| body.faces[face as usize].loops.iter().flat_map(|ring| &ring.coedges);
        firsts.push((!faces.is_empty()).then_some(shells.len()));
        for faces in connected(&faces, |face| coedges(face).map(|coedge| coedge.edge)) {
            let mut balance: HashMap<u32, i64> = HashMap::new();
            for coedge in faces.iter().flat_map(|&face| coedges(face)) {
                *balance.entry(coedge.edge).or_default() += if coedge.reversed { -1 } else { 1 };
            }
            let closed = balance.values().all(|&uses| uses == 0);
            shells.push(Shell { faces, closed, void_of: shell.void_of });
        }
    }
    let is_outer: Vec<bool> =
        shells.iter().map(|shell| shell.closed && shell.void_of.is_none()).collect();
    for shell in &mut shells {
        if let Some(outer) = shell.void_of {
            let outer = firsts[outer as usize].filter(|&outer| is_outer[outer] && shell.closed);
            // A cavity without a solid round it encloses nothing.
            (shell.void_of, shell.closed) = (outer.map(|outer| outer as u32), outer.is_some());
        }
    }
    if body.kind == BodyKind::Solid && !shells.iter().any(|shell| shell.closed) {
        body.kind = BodyKind::Sheet;
    }
    body.shells = shells;
}
