//! The order in which a closed mesh is visited (annex D), which coder and decoder must share.
//!
//! The reference describes the dual mesh; here are the plain names. A polygon has a ring of
//! *corners*, and a vertex a ring of *slots*, one for each polygon around it. Polygons are made
//! around one vertex after another. A corner that its neighbours do not imply is *resolved* by a
//! symbol: it is a new vertex of some degree, or a *split*, which names a slot of a known one.
//!
//! The reference searches rings for polygons and vertices. Here a whole polygon tells the slots
//! beside its own where their polygons will go on, so every step takes constant time.

use std::hint::select_unpredictable;

use facetry_base::{Job, Result, invalid};

/// In place of a vertex's count of empty slots, once it has been picked and completed.
const FINISHED: i32 = -1;
/// How many of the latest vertices compete to be completed next.
const CANDIDATES: usize = 16;

/// What a corner is resolved as.
pub(super) enum Resolved {
    NewVertex {
        degree: u32,
    },
    /// `offset` counts from the end of the active list, where 1 is the last.
    Split {
        offset: u32,
        slot: u32,
    },
}

/// Decides what the traversal cannot know: from a file's symbols, or from the mesh being coded.
pub(super) trait Guide {
    /// The size of the next polygon, whose corner 0 fills `slot`.
    fn polygon_at(&mut self, slot: u32) -> Result<u32>;

    /// The size of the polygon that starts another connected piece, if there is one.
    fn first_polygon(&mut self) -> Result<Option<u32>>;

    /// Resolves a corner of the current polygon. `context` chooses among eight lists of degrees.
    fn resolve(&mut self, corner: usize, context: usize, so_far: &Traversal) -> Result<Resolved>;
}

#[derive(Clone, Copy)]
pub(super) struct Ring {
    pub(super) first_slot: u32,
    pub(super) degree: u32,
}

impl Ring {
    /// The slots before and after one of its own.
    #[inline(always)]
    pub(super) fn beside(self, slot: u32) -> [u32; 2] {
        let last_slot = self.first_slot + self.degree - 1;
        [
            select_unpredictable(slot == self.first_slot, last_slot, slot.wrapping_sub(1)),
            select_unpredictable(slot == last_slot, self.first_slot, slot + 1),
        ]
    }
}

/// Where a polygon meets a vertex.
#[derive(Clone, Copy)]
pub(super) struct Corner {
    pub(super) vertex: u32,
    pub(super) slot: u32,
}

const UNKNOWN: Corner = Corner { vertex: u32::MAX, slot: u32::MAX };
const NEXT: usize = 0;
const PREVIOUS: usize = 1;

/// The mesh so far. Everything is numbered in the order in which it was made.
pub(super) struct Traversal {
    /// The slots of each vertex.
    pub(super) rings: Vec<Ring>,
    /// Polygon after polygon.
    pub(super) corners: Vec<Corner>,
    /// The vertices that may still have empty slots, and some finished ones.
    pub(super) active: Vec<u32>,
    /// For each slot, the next and the previous corner of its polygon, once neighbours imply them.
    implied: Vec<[Corner; 2]>,
    empty_slots: Vec<i32>,
    slots_used: u32,
}

impl Traversal {
    /// The bytes that it takes for each corner, at most.
    pub(super) const BYTES_PER_CORNER: u64 = 48;

    /// Visits a whole mesh of about this many vertices, whose degrees sum to `slots`.
    pub(super) fn run(guide: &mut impl Guide, vertices: usize, slots: usize) -> Result<Self> {
        let mut mesh = Self {
            rings: Vec::with_capacity(vertices),
            corners: Vec::with_capacity(slots),
            active: Vec::with_capacity(vertices),
            implied: vec![[UNKNOWN; 2]; slots],
            empty_slots: Vec::with_capacity(vertices),
            slots_used: 0,
        };
        while let Some(size) = guide.first_polygon()? {
            mesh.add_polygon(size as usize, None, guide)?;
            facetry_base::cpu::tuned(
                #[inline(always)]
                || mesh.complete_piece(guide),
            )?;
        }
        mesh.implied = Vec::new();
        Ok(mesh)
    }

    #[inline(always)]
    fn complete_piece(&mut self, guide: &mut impl Guide) -> Result<()> {
        while let Some(place) = self.pick() {
            let vertex = self.active[place];
            let ring = self.rings[vertex as usize];
            let mut slot = ring.first_slot;
            while self.empty_slots[vertex as usize] > 0 {
                while self.implied(ring.beside(slot)[1], NEXT).is_some() {
                    slot += 1;
                }
                match guide.polygon_at(slot)? {
                    // Spelt out, so that the loops over a triangle's corners are unrolled.
                    3 => self.add_polygon(3, Some(Corner { vertex, slot }), guide)?,
                    size => {
                        self.add_polygon(size as usize, Some(Corner { vertex, slot }), guide)?
                    }
                }
                slot += 1;
            }
            self.empty_slots[vertex as usize] = FINISHED;
            // The next pick would find and drop it.
            if place + CANDIDATES >= self.active.len() {
                self.active.remove(place);
            }
        }
        Ok(())
    }

    /// The place in the active list of the latest vertex with the fewest empty slots.
    ///
    /// Split offsets count finished vertices that are still listed, so these must go from the list
    /// at exactly the moments at which they do here: when they are among the candidates.
    #[inline(always)]
    fn pick(&mut self) -> Option<usize> {
        loop {
            let key = |(age, &vertex): (usize, &u32)| {
                i64::from(self.empty_slots[vertex as usize]) << 8 | age as i64
            };
            let best = match self.active.last_chunk::<CANDIDATES>() {
                Some(latest) => latest.iter().rev().enumerate().map(key).fold(i64::MAX, i64::min),
                None => self.active.iter().rev().enumerate().map(key).min()?,
            };
            let place = self.active.len() - 1 - (best & 0xFF) as usize;
            if best >> 8 != i64::from(FINISHED) {
                return Some(place);
            }
            self.active.remove(place);
        }
    }

    #[inline(always)]
    fn implied(&self, slot: u32, direction: usize) -> Option<Corner> {
        Some(self.implied[slot as usize][direction]).filter(|corner| corner.slot != UNKNOWN.slot)
    }

    #[inline(always)]
    fn degree_at(&self, corner: Corner) -> u64 {
        self.rings[corner.vertex as usize].degree.into()
    }

    #[inline(always)]
    fn add_polygon(
        &mut self,
        size: usize,
        at: Option<Corner>,
        guide: &mut impl Guide,
    ) -> Result<()> {
        let start = self.corners.len();
        let (mut open, mut degrees) = (0..size, 0);
        self.corners.extend(std::iter::repeat_n(UNKNOWN, size));
        if let Some(first) = at {
            let mut walked = Some(first);
            while !open.is_empty()
                && let Some(corner) = walked
            {
                self.corners[start + open.start] = corner;
                (open.start, degrees) = (open.start + 1, degrees + self.degree_at(corner));
                walked = self.implied(corner.slot, NEXT);
            }
            let mut corner = first;
            while !open.is_empty()
                && let Some(before) = self.implied(corner.slot, PREVIOUS)
            {
                (open.end, corner) = (open.end - 1, before);
                self.corners[start + open.end] = corner;
                degrees += self.degree_at(corner);
            }
        }

        // A split may imply the next corner's vertex. That corner is resolved all the same, but it
        // counts as known in its own context.
        let mut implied_degree = None;
        for place in open.clone() {
            let known = size - open.end + place + usize::from(implied_degree.is_some());
            let context = context(size, known as u64, degrees + implied_degree.take().unwrap_or(0));
            let corner = match guide.resolve(place, context, self)? {
                Resolved::NewVertex { degree } => self.add_vertex(degree),
                Resolved::Split { offset, slot } => {
                    let corner = self.split(offset, slot)?;
                    implied_degree =
                        self.implied(corner.slot, NEXT).map(|next| self.degree_at(next));
                    corner
                }
            };
            self.corners[start + place] = corner;
            degrees += self.degree_at(corner);
        }
        self.link(start, size)
    }

    #[inline(always)]
    fn add_vertex(&mut self, degree: u32) -> Corner {
        let corner = Corner { vertex: self.rings.len() as u32, slot: self.slots_used };
        self.rings.push(Ring { first_slot: corner.slot, degree });
        self.empty_slots.push(degree as i32);
        self.active.push(corner.vertex);
        self.slots_used += degree;
        corner
    }

    fn split(&self, offset: u32, slot: u32) -> Result<Corner> {
        let vertex = self.active.get(self.active.len().wrapping_sub(offset as usize));
        let found = vertex
            .map(|&vertex| (vertex, self.rings[vertex as usize]))
            .filter(|(_, ring)| slot < ring.degree);
        let (vertex, ring) = found.ok_or_else(|| invalid!("a split names no vertex"))?;
        Ok(Corner { vertex, slot: ring.first_slot + slot })
    }

    /// Tells the slots on the far side of each edge of the last polygon of each other.
    #[inline(always)]
    fn link(&mut self, start: usize, size: usize) -> Result<()> {
        let corners = &self.corners[start..][..size];
        let beside = |corner: &Corner| {
            self.rings[corner.vertex as usize]
                .beside(corner.slot)
                .map(|slot| Corner { slot, ..*corner })
        };
        let Some([mut from, _]) = corners.last().map(beside) else { return Ok(()) };
        for corner in corners {
            let [before, to] = beside(corner);
            if self.implied(to.slot, NEXT).is_some() {
                return Err(invalid!("two polygons claim the same place at a vertex"));
            }
            self.implied[to.slot as usize][NEXT] = from;
            self.implied[from.slot as usize][PREVIOUS] = to;
            self.empty_slots[corner.vertex as usize] -= 1;
            from = before;
        }
        Ok(())
    }
}

/// Regular meshes have degree 6 around triangles and 4 around quadrilaterals.
#[inline(always)]
fn context(size: usize, known_corners: u64, their_degrees: u64) -> usize {
    let against = |usual: u64| (their_degrees.cmp(&(usual * known_corners)) as isize + 1) as usize;
    match size {
        3 => against(6),
        4 => 3 + against(4),
        5 => 6,
        _ => 7,
    }
}

/// Charges a job for a traversal of this many corners until it is dropped.
pub(super) struct Reservation<'a>(&'a Job, u64);

impl<'a> Reservation<'a> {
    pub(super) fn new(corners: u64, job: &'a Job) -> Result<Self> {
        let limit = job.limits().max_decompressed.min(u32::MAX.into());
        if corners.saturating_mul(4) > limit {
            let cause = format!("a mesh of {corners} corners expands to more than {limit} bytes");
            return Err(facetry_base::Error::limit(cause, "--max-decompressed"));
        }
        let bytes = corners * Traversal::BYTES_PER_CORNER;
        job.charge(bytes).map(|()| Self(job, bytes))
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        self.0.refund(self.1);
    }
}
