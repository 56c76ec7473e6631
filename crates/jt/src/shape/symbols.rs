//! The symbols that describe a mesh's connectivity (7.1.4.1.3.1), and replaying them.

use std::slice::Iter;

use facetry_base::{Job, Result, invalid};
use serde::Serialize;

use super::traversal::{Guide, Reservation, Resolved, Traversal};
use crate::codec::{Hash, Predictor};
use crate::fields::Fields;

const CONTEXTS: usize = 8;
const WIDEST_SMALL_MASK: u32 = 64;

/// The symbols under their plain names; the reference names them for the dual mesh.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub(super) struct Symbols {
    /// The degrees of new vertices, and 0 for a split.
    pub(super) degrees: [Vec<i32>; CONTEXTS],
    pub(super) polygon_sizes: Vec<i32>,
    pub(super) face_groups: Vec<i32>,
    /// Not 0 for a polygon that only closes a hole.
    pub(super) cover_flags: Vec<i32>,
    /// For each vertex, the slots at which another attribute record starts; in lists by degree.
    pub(super) masks: [Vec<i32>; CONTEXTS],
    /// The further bits of the last list: two parts in 9.x, and one in 10.x.
    pub(super) upper_masks: Vec<Vec<i32>>,
    /// The masks of vertices of degree above 64, each in whole words.
    pub(super) long_masks: Vec<i32>,
    pub(super) split_offsets: Vec<i32>,
    pub(super) split_slots: Vec<i32>,
}

/// For each mask of eight slots, which of the vertex's records each slot has, and their number.
static RECORDS: [([u32; 8], u32); 256] = {
    let mut table = [([0; 8], 0); 256];
    let mut cell = 8;
    while cell < 256 * 8 {
        let (mask, slot): (usize, _) = (cell / 8, cell % 8);
        let (count, so_far) = (mask.count_ones(), (mask & !(!1 << slot)).count_ones());
        (table[mask].0[slot], table[mask].1) =
            (if so_far == 0 { count } else { so_far } - 1, count);
        cell += 1;
    }
    table
};

fn mask_context(degree: u32) -> usize {
    (degree.saturating_sub(2) as usize).min(CONTEXTS - 1)
}

impl Symbols {
    pub(super) fn new(major: u8) -> Self {
        Self { upper_masks: vec![Vec::new(); Self::upper_parts(major)], ..Self::default() }
    }

    fn upper_parts(major: u8) -> usize {
        if major < 10 { 2 } else { 1 }
    }

    /// The bits of a mask that each of its parts holds.
    fn part_width(&self) -> usize {
        if self.upper_masks.len() == 2 { 30 } else { 32 }
    }

    pub(super) fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        self.degrees.iter_mut().try_for_each(|list| io.packet(list, Predictor::None, None))?;
        io.packet(&mut self.polygon_sizes, Predictor::None, None)?;
        io.packet(&mut self.face_groups, Predictor::None, None)?;
        io.packet(&mut self.cover_flags, Predictor::Lag1, None)?;
        let polygons = self.polygon_sizes.len();
        if [self.face_groups.len(), self.cover_flags.len()] != [polygons; 2] {
            return Err(io.error(format!("not each of {polygons} polygons has a group and a flag")));
        }
        self.masks.iter_mut().try_for_each(|list| io.packet(list, Predictor::None, None))?;
        let parts = Self::upper_parts(io.major());
        io.repeated(&mut self.upper_masks, parts, |part, io| {
            io.packet(part, Predictor::None, None)
        })?;
        io.list(&mut self.long_masks)?;
        io.packet(&mut self.split_offsets, Predictor::Lag1, None)?;
        io.packet(&mut self.split_slots, Predictor::None, None)?;
        io.hash("topology", || self.hash())
    }

    pub(super) fn hash(&self) -> u32 {
        Hash::of(&self.degrees)
            .arrays([&self.polygon_sizes, &self.face_groups])
            .half_words(&self.cover_flags)
            .arrays(self.masks.iter().chain(&self.upper_masks))
            .arrays([&self.long_masks, &self.split_offsets, &self.split_slots])
            .0
    }

    /// Rebuilds the mesh. The reservation covers it.
    pub(super) fn replay<'a>(&self, job: &'a Job) -> Result<(Traversal, Reservation<'a>)> {
        let sum = |list: &[i32]| list.iter().map(|&count| u64::from(count as u32)).sum::<u64>();
        let corners = sum(&self.polygon_sizes);
        let slots = self.degrees.iter().map(|list| sum(list)).sum();
        if corners != slots || self.polygon_sizes.contains(&0) {
            return Err(invalid!("the polygons have {corners} corners, and the vertices {slots}"));
        }
        let reservation = Reservation::new(corners, job)?;
        let mut replay = Replay {
            degrees: self.degrees.each_ref().map(|list| list.iter()),
            sizes: self.polygon_sizes.iter(),
            splits: self.split_offsets.iter().zip(&self.split_slots),
        };
        let vertices = self.degrees.iter().map(Vec::len).sum();
        Ok((Traversal::run(&mut replay, vertices, corners as usize)?, reservation))
    }

    /// The attribute record of each slot, and the vertex of each record.
    pub(super) fn records(&self, mesh: &Traversal) -> Result<(Vec<u32>, Vec<u32>)> {
        let missing = || invalid!("there are too few attribute masks");
        let mut masks = self.masks.each_ref().map(|list| list.iter());
        let (mut last_list_used, mut long_masks) = (0, &self.long_masks[..]);
        let mut record_of_slot = vec![0; mesh.corners.len()];
        let mut vertex_of_record = Vec::with_capacity(mesh.rings.len() * 2 + 8);
        for (vertex, ring) in (0..).zip(&mesh.rings) {
            let small;
            let words = if ring.degree <= WIDEST_SMALL_MASK {
                let context = mask_context(ring.degree);
                let mut mask = u64::from(*masks[context].next().ok_or_else(missing)? as u32);
                if context == CONTEXTS - 1 {
                    for (part, upper) in (1..).zip(&self.upper_masks) {
                        let bits = upper.get(last_list_used).map_or(0, |&bits| bits as u32);
                        mask |= u64::from(bits) << (part * self.part_width());
                    }
                    last_list_used += 1;
                }
                small = [mask as i32, (mask >> 32) as i32];
                &small[..]
            } else {
                long_masks.split_off(..ring.degree.div_ceil(32) as usize).ok_or_else(missing)?
            };
            let first = vertex_of_record.len() as u32;
            let slots = &mut record_of_slot[ring.first_slot as usize..];
            if let (..=8, Some(eight)) = (ring.degree, slots.first_chunk_mut()) {
                // Without a loop, as most vertices come here. The next one overwrites what is too much.
                let (offsets, count) =
                    RECORDS[(words[0] as u32 & !(!0 << ring.degree)) as u8 as usize];
                let first = if count == 0 { u32::MAX } else { first };
                *eight = offsets.map(|offset| first + offset);
                vertex_of_record.extend_from_slice(&[vertex; 8]);
                vertex_of_record.truncate(vertex_of_record.len() - (8 - count) as usize);
                continue;
            }
            let starts_record = |slot: u32| (words[slot as usize / 32] >> (slot % 32)) as u32 & 1;
            let count: u32 = (0..ring.degree).map(starts_record).sum();
            // The slots before the first start continue the vertex's last record.
            let (mut record, mut next) =
                (if count > 0 { first + count - 1 } else { u32::MAX }, first);
            for (slot, own) in (0..ring.degree).zip(slots) {
                record = std::hint::select_unpredictable(starts_record(slot) != 0, next, record);
                next += starts_record(slot);
                *own = record;
            }
            vertex_of_record.extend(std::iter::repeat_n(vertex, count as usize));
        }
        Ok((record_of_slot, vertex_of_record))
    }

    /// Appends the mask of the next vertex: for each slot, whether a record starts there.
    pub(super) fn push_mask(&mut self, starts: &[bool]) {
        let word =
            |starts: &[bool]| starts.iter().rev().fold(0, |bits, &set| bits << 1 | i32::from(set));
        if starts.len() > WIDEST_SMALL_MASK as usize {
            return self.long_masks.extend(starts.chunks(32).map(word));
        }
        let mut parts = starts.chunks(self.part_width()).map(word);
        let context = mask_context(starts.len() as u32);
        self.masks[context].push(parts.next().unwrap_or(0));
        if context == CONTEXTS - 1 {
            self.upper_masks.iter_mut().for_each(|upper| upper.push(parts.next().unwrap_or(0)));
        }
    }
}

struct Replay<'a> {
    degrees: [Iter<'a, i32>; CONTEXTS],
    sizes: Iter<'a, i32>,
    splits: std::iter::Zip<Iter<'a, i32>, Iter<'a, i32>>,
}

impl Guide for Replay<'_> {
    #[inline(always)]
    fn polygon_at(&mut self, _slot: u32) -> Result<u32> {
        self.first_polygon()?.ok_or_else(|| invalid!("the polygons end before the mesh is closed"))
    }

    #[inline(always)]
    fn first_polygon(&mut self) -> Result<Option<u32>> {
        Ok(self.sizes.next().map(|&size| size as u32))
    }

    #[inline(always)]
    fn resolve(&mut self, _corner: usize, context: usize, _so_far: &Traversal) -> Result<Resolved> {
        let resolved = self.degrees[context].next().and_then(|&degree| match degree {
            0 => self.splits.next().map(|(&offset, &slot)| Resolved::Split {
                offset: offset as u32,
                slot: slot as u32,
            }),
            _ => Some(Resolved::NewVertex { degree: degree as u32 }),
        });
        resolved.ok_or_else(|| invalid!("the vertices end before the mesh is closed"))
    }
}
