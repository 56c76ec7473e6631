//! Particle types: grouping by them, and their default colours.

use std::borrow::Cow;
use std::collections::BTreeMap;

use facetry_base::{Error, Result, cpu};
use facetry_scene::{Column, NumberType, Particles};

use crate::Frame;

/// Okabe and Ito's colours, which the colour-blind can tell apart, and a grey.
const PALETTE: [[u8; 3]; 8] = [
    [86, 180, 233],
    [230, 159, 0],
    [0, 158, 115],
    [213, 94, 0],
    [204, 121, 167],
    [240, 228, 66],
    [0, 114, 178],
    [153, 153, 153],
];

/// Up to this many types, a pass without branches for each beats one pass for all.
const FEW_TYPES: usize = 16;

/// The colour and opacity for a type whose file gives it none.
pub fn type_color(number: u32) -> [u8; 4] {
    let [red, green, blue] = PALETTE[number.wrapping_sub(1) as usize % PALETTE.len()];
    [red, green, blue, 255]
}

/// The particles of one type in one list.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct TypeGroup<'a> {
    /// The type's number.
    pub number: u32,
    /// The list.
    pub list: &'a Particles,
    /// Their places in the list, unless they are all of it.
    pub rows: Option<Vec<u32>>,
    /// The ends of the whole list's colour scale, so that equal values look equal in every type.
    pub scale_range: Option<[f64; 2]>,
}

impl<'a> TypeGroup<'a> {
    /// The particles alone.
    pub fn particles(&self) -> Cow<'a, Particles> {
        match &self.rows {
            None => Cow::Borrowed(self.list),
            Some(rows) => Cow::Owned(self.list.map_columns(|column| column.select(rows))),
        }
    }
}

impl Frame {
    /// The particles by list, and within a list by rising type.
    #[doc(hidden)]
    pub fn type_groups(&self) -> Result<Vec<TypeGroup<'_>>> {
        let mut groups = Vec::new();
        for (index, list) in self.lists.iter().enumerate() {
            let (types, scale_range) = (types_of(list, index), list.scale_range());
            if types.stride() == 0 {
                groups.push(TypeGroup {
                    number: types.get(0, 0) as u32,
                    list,
                    rows: None,
                    scale_range,
                });
                continue;
            }
            if u32::try_from(list.len()).is_err() {
                return Err(Error::unsupported("a list has more than 4 billion particles"));
            }
            let split = rows_by_type(&types).into_iter();
            groups.extend(split.map(|(number, rows)| TypeGroup {
                number,
                list,
                rows: Some(rows).filter(|rows| rows.len() < list.len()),
                scale_range,
            }));
        }
        Ok(groups)
    }
}

/// The types of the list at `index` of its frame.
pub(crate) fn types_of(list: &Particles, index: usize) -> Column {
    let stated = list.types.clone().filter(|types| !types.bytes().is_empty());
    stated.unwrap_or_else(|| Column::uniform(&[index as u32 + 1], list.len()))
}

/// The places of each byte's set bits.
static SET_BITS: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut cell = 0;
    while cell < 256 * 8 {
        let (byte, bit): (usize, _) = (cell / 8, cell % 8);
        table[byte][(byte & ((1 << bit) - 1)).count_ones() as usize] = bit as u8;
        cell += 1;
    }
    table
};

fn rows_of(wanted: u8, numbers: &[u8]) -> Vec<u32> {
    let mut rows = Vec::with_capacity(memchr::memchr_iter(wanted, numbers).count());
    let (mut matches, mut found) = ([0u8; 1024], [0u32; 1024 + 8]);
    cpu::widest(
        #[inline(always)]
        || {
            for (part, start) in numbers.chunks(matches.len()).zip((0u32..).step_by(matches.len()))
            {
                matches[part.len()..].fill(0);
                matches
                    .iter_mut()
                    .zip(part)
                    .for_each(|(is, &number)| *is = u8::from(number == wanted));
                let mut count = 0;
                for (at, &eight) in matches.as_chunks().0.iter().enumerate() {
                    // The product gathers one bit of each byte in its top byte.
                    let bits = u64::from_le_bytes(eight).wrapping_mul(0x0102_0408_1020_4080) >> 56;
                    let places =
                        SET_BITS[bits as usize].map(|bit| (start + 8 * at as u32) | u32::from(bit));
                    found[count % 1024..][..8].copy_from_slice(&places);
                    count += bits.count_ones() as usize;
                }
                rows.extend_from_slice(&found[..count]);
            }
        },
    );
    rows
}

fn rows_by_type(types: &Column) -> Vec<(u32, Vec<u32>)> {
    if types.number_type() == NumberType::U8 && types.stride() == 1 {
        let numbers = &types.bytes()[..types.len()];
        let mut is_used = [false; 256];
        numbers.iter().for_each(|&number| is_used[usize::from(number)] = true);
        let used: Vec<u8> = (0..=255).filter(|&number| is_used[usize::from(number)]).collect();
        if used.len() <= FEW_TYPES {
            return used
                .into_iter()
                .map(|number| (number.into(), rows_of(number, numbers)))
                .collect();
        }
    }
    let mut rows: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for row in 0..types.len() {
        rows.entry(types.get(row, 0) as u32).or_default().push(row as u32);
    }
    rows.into_iter().collect()
}
