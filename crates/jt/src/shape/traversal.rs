//! The order in which a closed mesh is visited (annex D), which coder and decoder must share.
//!
//! The reference describes the dual mesh; here are the plain names. A polygon has a ring of
//! *corners*, and a vertex a ring of *slots*, one for each polygon around it. Polygons are made
//! around one vertex after another. A corner that its neighbours do not imply is *resolved* by a
//! symbol: it is a new vertex of some degree, or a *split*, which names a slot of a known one.
//!
//! The reference searches rings for polygons and vertices. Here a whole polygon tells the slots
//! beside its own where their polygons will go on, so every step takes constant time.

use facetry_base::{Job, Result, cpu, invalid};

use super::active::Active;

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

const UNKNOWN: u32 = u32::MAX;
/// A new vertex's number is written to this many slots at once, of which the next vertex has any
/// that are too many.
const USUAL_DEGREE: usize = 8;

/// The slots that one leads to.
#[derive(Clone, Copy)]
struct Links {
    /// Those beside it in its ring. Once it is filled, the one before is forgotten.
    before: u32,
    after: u32,
    /// Those of the next and the previous corner of its polygon, once neighbours imply them.
    next: u32,
    previous: u32,
}

impl Links {
    #[inline(always)]
    fn is_filled(self) -> bool {
        self.before == UNKNOWN
    }
}

/// The mesh so far. Everything is numbered in the order in which it was made.
pub(super) struct Traversal {
    /// The slots of each vertex.
    pub(super) rings: Vec<Ring>,
    pub(super) vertex_of_slot: Vec<u32>,
    /// The slot of each corner, polygon after polygon.
    pub(super) corners: Vec<u32>,
    pub(super) active: Active,
    links: Vec<Links>,
    slots_used: u32,
}

impl Traversal {
    /// The bytes that it takes for each corner, at most.
    pub(super) const BYTES_PER_CORNER: u64 = 48;

    /// Visits a whole mesh of about this many vertices, whose degrees sum to `slots`.
    pub(super) fn run(guide: &mut impl Guide, vertices: usize, slots: usize) -> Result<Self> {
        let in_line = |slot: u32| Links {
            before: slot.wrapping_sub(1),
            after: slot + 1,
            next: UNKNOWN,
            previous: UNKNOWN,
        };
        let mut mesh = Self {
            rings: Vec::with_capacity(vertices),
            vertex_of_slot: vec![0; slots + USUAL_DEGREE],
            corners: Vec::with_capacity(slots),
            active: Active::with_capacity(vertices),
            links: (0..slots as u32).map(in_line).collect(),
            slots_used: 0,
        };
        while let Some(size) = guide.first_polygon()? {
            mesh.add_any_polygon(size, UNKNOWN, guide)?;
            cpu::tuned(
                #[inline(always)]
                || mesh.complete_piece(guide),
            )?;
        }
        mesh.links = Vec::new();
        Ok(mesh)
    }

    #[inline(always)]
    fn complete_piece(&mut self, guide: &mut impl Guide) -> Result<()> {
        while let Some(vertex) = self.active.pick() {
            let mut slot = self.rings[vertex as usize].first_slot;
            while self.active.has_empty_slot(vertex) {
                while self.links[slot as usize].is_filled() {
                    slot += 1;
                }
                match guide.polygon_at(slot)? {
                    // Spelt out, so that the loops over a triangle's corners are unrolled.
                    3 => self.add_polygon(&mut [slot, UNKNOWN, UNKNOWN], guide)?,
                    size => self.add_any_polygon(size, slot, guide)?,
                }
                slot += 1;
            }
            self.active.finish(vertex);
        }
        Ok(())
    }

    #[inline(never)]
    fn add_any_polygon(&mut self, size: u32, first: u32, guide: &mut impl Guide) -> Result<()> {
        let mut corners = vec![UNKNOWN; size as usize];
        corners.iter_mut().take(1).for_each(|corner| *corner = first);
        self.add_polygon(&mut corners, guide)
    }

    /// Of its `corners`, at most the first is known.
    #[inline(always)]
    fn add_polygon(&mut self, corners: &mut [u32], guide: &mut impl Guide) -> Result<()> {
        let size = corners.len();
        for at in 1..size {
            corners[at] = self.links.get(corners[at - 1] as usize).map_or(UNKNOWN, |it| it.next);
        }
        for at in (1..size).rev() {
            let later = self.links.get(corners[if at + 1 == size { 0 } else { at + 1 }] as usize);
            if corners[at] != UNKNOWN {
                break;
            }
            corners[at] = later.map_or(UNKNOWN, |links| links.previous);
        }
        if corners.contains(&UNKNOWN) {
            self.resolve(corners, guide)?;
        }
        self.link(corners)?;
        self.corners.extend_from_slice(corners);
        Ok(())
    }

    #[inline(always)]
    fn resolve(&mut self, corners: &mut [u32], guide: &mut impl Guide) -> Result<()> {
        let (size, mut known, mut degrees, mut first_open) = (corners.len(), 0, 0, 0);
        for (place, &slot) in corners.iter().enumerate().rev() {
            match slot {
                UNKNOWN => first_open = place,
                _ => (known, degrees) = (known + 1, degrees + self.degree_at(slot)),
            }
        }
        // A split may imply the next corner's vertex. That corner is resolved all the same, but it
        // counts as known in its own context.
        let mut implied = UNKNOWN;
        for (corner, place) in
            corners[first_open..][..size - known as usize].iter_mut().zip(first_open..)
        {
            let context = match std::mem::replace(&mut implied, UNKNOWN) {
                UNKNOWN => context(size, known, degrees),
                slot => context(size, known + 1, degrees + self.degree_at(slot)),
            };
            *corner = match guide.resolve(place, context, self)? {
                Resolved::NewVertex { degree } => self.add_vertex(degree),
                Resolved::Split { offset, slot } => {
                    let slot = self.split(offset, slot)?;
                    implied = self.links[slot as usize].next;
                    slot
                }
            };
            (known, degrees) = (known + 1, degrees + self.degree_at(*corner));
        }
        Ok(())
    }

    #[inline(always)]
    fn degree_at(&self, slot: u32) -> u64 {
        self.rings[self.vertex_of_slot[slot as usize] as usize].degree.into()
    }

    /// Gives its first slot.
    #[inline(always)]
    fn add_vertex(&mut self, degree: u32) -> u32 {
        let (vertex, first_slot) = (self.rings.len() as u32, self.slots_used);
        let last_slot = first_slot + degree - 1;
        self.links[first_slot as usize].before = last_slot;
        self.links[last_slot as usize].after = first_slot;
        let slots = &mut self.vertex_of_slot[first_slot as usize..];
        slots[..USUAL_DEGREE].fill(vertex);
        if degree as usize > USUAL_DEGREE {
            slots[..degree as usize].fill(vertex);
        }
        self.rings.push(Ring { first_slot, degree });
        self.active.add(degree);
        self.slots_used += degree;
        first_slot
    }

    fn split(&self, offset: u32, slot: u32) -> Result<u32> {
        let ring = self.active.at_offset(offset).map(|vertex| self.rings[vertex as usize]);
        let found = ring.filter(|ring| slot < ring.degree).map(|ring| ring.first_slot + slot);
        found.ok_or_else(|| invalid!("a split names no vertex"))
    }

    /// Tells the slots on the far side of each edge of a polygon of each other.
    #[inline(always)]
    fn link(&mut self, corners: &[u32]) -> Result<()> {
        let (links, vertex_of_slot) = (&mut self.links[..], &self.vertex_of_slot[..]);
        let Some(mut from) = corners.last().map(|&last| links[last as usize].before) else {
            return Ok(());
        };
        for &slot in corners {
            let Links { before, after, .. } = links[slot as usize];
            if before == UNKNOWN || from == UNKNOWN {
                return Err(invalid!("two polygons claim the same place at a vertex"));
            }
            (links[slot as usize].before, links[after as usize].next) = (UNKNOWN, from);
            links[from as usize].previous = after;
            self.active.fill_slot(vertex_of_slot[slot as usize]);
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
