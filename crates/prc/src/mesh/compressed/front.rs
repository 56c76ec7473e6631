//! The edges over which the walk may go on (8.8.9.1). Reader and writer must keep the same.

use std::collections::HashMap;
use std::hint::select_unpredictable;

const NONE: u32 = u32::MAX;

/// Edges listed at one point. Any more go into a table, so that a hub costs no more than others.
const LONGEST_LIST: usize = 12;

/// The walk goes on to the right of a triangle.
pub(crate) const RIGHT: u8 = 1;
/// The walk goes on to the left of a triangle.
pub(crate) const LEFT: u8 = 2;

/// A way into the next triangle.
#[derive(Clone, Copy)]
pub(crate) struct Gate {
    /// The edge's points, the earlier one first.
    pub(crate) ends: [u32; 2],
    /// The other point of the triangle that it is left from.
    pub(crate) far: u32,
    /// The edge's number, in the order in which edges were met.
    pub(crate) edge: u32,
    /// Whether the next triangle is flipped, if it is wound like the first of its patch.
    pub(crate) is_flipped: bool,
}

struct Edge {
    low: u32,
    /// Its later point, at which it is listed.
    high: u32,
    /// The next edge that has the same later point.
    next: u32,
}

/// The triangles that an edge has.
#[derive(Clone, Copy, PartialEq)]
enum Use {
    /// One, which runs from the later point to the earlier.
    Down,
    Up,
    Full,
}

impl Use {
    #[inline(always)]
    fn of([from, to]: [u32; 2]) -> Self {
        if from < to { Self::Up } else { Self::Down }
    }
}

#[derive(Default)]
pub(crate) struct Front {
    gates: Vec<Gate>,
    edges: Vec<Edge>,
    /// By edge.
    uses: Vec<Use>,
    /// For each point, its newest edge to an earlier point.
    newest: Vec<u32>,
    overflow: HashMap<[u32; 2], u32>,
    /// The sides of triangles on full edges, but for pairs that run opposite ways.
    unmatched: Vec<[u32; 2]>,
}

impl Front {
    pub(crate) fn with_capacity(triangles: usize, points: usize) -> Self {
        // As in a mesh with a few holes.
        let edges = triangles + points + triangles / 32 + 8;
        let (edges, uses) = (Vec::with_capacity(edges), Vec::with_capacity(edges));
        Self { edges, uses, newest: vec![NONE; points], ..Self::default() }
    }

    /// For a writer, which finds out only on the way how many points there are.
    #[inline]
    pub(crate) fn make_room(&mut self, points: usize) {
        if self.newest.len() < points {
            self.newest.resize(points, NONE);
        }
    }

    /// Takes the newest gate whose edge has no second triangle yet.
    #[inline(always)]
    pub(crate) fn next_gate(&mut self) -> Option<Gate> {
        loop {
            let gate = self.gates.pop()?;
            if !self.is_full(gate.edge) {
                return Some(gate);
            }
        }
    }

    /// Gives a gate's edge its second triangle.
    #[inline(always)]
    pub(crate) fn pass(&mut self, gate: Gate, is_flipped: bool) {
        let [low, high] = gate.ends;
        self.fill(gate.edge, select_unpredictable(is_flipped, [low, high], [high, low]));
    }

    /// Whether a triangle's side would be the first on its edge, or run back along the only other.
    #[inline]
    pub(crate) fn takes(&self, [from, to]: [u32; 2]) -> bool {
        let (low, high) = (from.min(to), from.max(to));
        let Some(mut edge) = self.newest.get(high as usize).copied() else { return true };
        while let Some(other) = self.edges.get(edge as usize).filter(|other| other.low != low) {
            edge = other.next;
        }
        if edge == NONE && !self.overflow.is_empty() {
            edge = self.overflow.get(&[low, high]).copied().unwrap_or(NONE);
        }
        self.uses.get(edge as usize).is_none_or(|&before| before == Use::of([to, from]))
    }

    #[inline(always)]
    pub(crate) fn is_full(&self, edge: u32) -> bool {
        self.uses[edge as usize] == Use::Full
    }

    /// Counts the first edge of a patch, which no gate led to.
    pub(crate) fn start(&mut self, [first, second, _]: [u32; 3], is_flipped: bool) {
        self.count(if is_flipped { [first, second] } else { [second, first] });
    }

    /// The sides of triangles that no neighbour runs back along.
    pub(crate) fn into_border(mut self) -> Vec<[u32; 2]> {
        for (edge, &how) in self.edges.iter().zip(&self.uses).filter(|it| *it.1 != Use::Full) {
            let (up, down) = ([edge.low, edge.high], [edge.high, edge.low]);
            self.unmatched.push(if how == Use::Up { up } else { down });
        }
        self.unmatched
    }

    /// Counts a triangle's right and left edges, opens those that `status` names, and gives their
    /// numbers. `is_contrary` says that it is wound against the first of its patch.
    #[inline(always)]
    pub(crate) fn leave(
        &mut self,
        [p0, p1, p2]: [u32; 3],
        [is_flipped, is_contrary]: [bool; 2],
        status: u8,
    ) -> [u32; 2] {
        let (left, right) = select_unpredictable(is_flipped, (p1, p0), (p0, p1));
        let is_new = p0 < p1 && p1 < p2 && self.newest[p2 as usize] == NONE;
        let edges = if is_new {
            let first = self.edges.len() as u32;
            self.edges.extend([
                Edge { low: right, high: p2, next: NONE },
                Edge { low: left, high: p2, next: first },
            ]);
            self.uses.extend([Use::Down, Use::Up]);
            self.newest[p2 as usize] = first + 1;
            [first, first + 1]
        } else {
            [self.count([p2, right]), self.count([left, p2])]
        };
        let mut open = |[from, to]: [u32; 2], far: u32, edge: u32, side: u8| {
            let is_gate = (status & side != 0) & (self.uses[edge as usize] != Use::Full);
            let (ends, is_flipped) = ([from.min(to), from.max(to)], (from > to) != is_contrary);
            // Without a branch, since no processor can guess the status.
            self.gates.push(Gate { ends, far, edge, is_flipped });
            self.gates.truncate(self.gates.len() - usize::from(!is_gate));
        };
        // 8.8.9.1 has the left one first.
        open([p2, right], left, edges[0], RIGHT);
        open([left, p2], right, edges[1], LEFT);
        edges
    }

    /// Notes one more triangle on an edge, and gives the edge's number.
    #[inline(always)]
    fn count(&mut self, ends: [u32; 2]) -> u32 {
        let (low, high) = (ends[0].min(ends[1]), ends[0].max(ends[1]));
        let (new, head) = (self.edges.len() as u32, &mut self.newest[high as usize]);
        let (mut edge, mut listed) = (*head, 0);
        while let Some(other) = self.edges.get(edge as usize) {
            if other.low == low {
                self.fill(edge, ends);
                return edge;
            }
            (edge, listed) = (other.next, listed + 1);
        }
        let next = if listed < LONGEST_LIST {
            std::mem::replace(head, new)
        } else {
            edge = listed_apart(&mut self.overflow, [low, high], new);
            if edge != new {
                self.fill(edge, ends);
                return edge;
            }
            NONE
        };
        self.edges.push(Edge { low, high, next });
        self.uses.push(Use::of(ends));
        new
    }

    #[inline(always)]
    fn fill(&mut self, edge: u32, [from, to]: [u32; 2]) {
        let before = std::mem::replace(&mut self.uses[edge as usize], Use::Full);
        if before != Use::of([to, from]) {
            self.mismatch([from, to], before);
        }
    }

    #[cold]
    fn mismatch(&mut self, ends: [u32; 2], before: Use) {
        self.unmatched.extend(std::iter::repeat_n(ends, 1 + usize::from(before != Use::Full)));
    }
}

#[cold]
fn listed_apart(overflow: &mut HashMap<[u32; 2], u32>, ends: [u32; 2], new: u32) -> u32 {
    *overflow.entry(ends).or_insert(new)
}
