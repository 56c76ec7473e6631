//! Where each field of a row goes, and what reading a block of rows gives.

use facetry_scene::NumberType;

use super::Table;
use crate::fields::{Group, Role};
use crate::text::number::Decimal;
use crate::text::words::Dictionary;

/// How a group is stored, narrowest first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Skipped,
    /// As its place in a dictionary.
    Word,
    I32,
    I64,
    F32,
    F64,
}

impl Kind {
    pub(super) fn number_type(self) -> NumberType {
        match self {
            Self::Skipped | Self::Word => NumberType::U32,
            Self::I32 => NumberType::I32,
            Self::I64 => NumberType::I64,
            Self::F32 => NumberType::F32,
            Self::F64 => NumberType::F64,
        }
    }

    pub(super) fn size(self) -> usize {
        if self == Self::Skipped { 0 } else { self.number_type().size() }
    }

    /// Stores a number, or gives the kind that it needs.
    #[inline(always)]
    pub(super) fn store(self, number: &Decimal, place: &mut [u8]) -> Result<(), Self> {
        let whole = || number.integer().ok_or(Self::F32);
        match self {
            Self::F32 if !number.fits_single() => return Err(Self::F64),
            Self::F32 => place[..4].copy_from_slice(&(number.value as f32).to_le_bytes()),
            Self::F64 => place[..8].copy_from_slice(&number.value.to_le_bytes()),
            Self::I64 => place[..8].copy_from_slice(&whole()?.to_le_bytes()),
            _ => {
                let narrow = i32::try_from(whole()?).map_err(|_| Self::I64)?;
                place[..4].copy_from_slice(&narrow.to_le_bytes());
            }
        }
        Ok(())
    }
}

/// Where a field goes.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub(super) kind: Kind,
    /// 0 for a field that is in none, and so is skipped.
    pub(super) group: usize,
    /// Within the row of the group's column.
    pub(super) offset: usize,
    pub(super) dictionary: usize,
}

/// The type and the species each have a dictionary.
pub(super) fn dictionary_of(group: &Group) -> usize {
    usize::from(group.role == Role::Species)
}

/// One reading of a table, with a fixed kind for each group.
pub(super) struct Plan<'a> {
    pub(super) table: &'a Table<'a>,
    pub(super) kinds: Vec<Kind>,
    /// For each group, the bytes of one row.
    pub(super) row_sizes: Vec<usize>,
    /// For each field.
    pub(super) targets: Vec<Target>,
    #[cfg(target_arch = "x86_64")]
    pub(super) batch_places: Vec<Vec<u32>>,
}

impl<'a> Plan<'a> {
    pub(super) fn new(table: &'a Table<'a>, kinds: &[Kind]) -> Self {
        let skipped = Target { kind: Kind::Skipped, group: 0, offset: 0, dictionary: 0 };
        let mut targets = vec![skipped; table.field_count];
        let mut row_sizes = Vec::new();
        for (index, (group, &kind)) in table.groups.iter().zip(kinds).enumerate() {
            for (component, &field) in group.fields.iter().enumerate() {
                let (offset, dictionary) = (component * kind.size(), dictionary_of(group));
                targets[field] = Target { kind, group: index, offset, dictionary };
            }
            row_sizes.push(group.fields.len() * kind.size());
        }
        Self {
            table,
            kinds: kinds.to_vec(),
            row_sizes,
            targets,
            #[cfg(target_arch = "x86_64")]
            batch_places: table
                .groups
                .iter()
                .map(|group| super::fast::batch_places(group, table.field_count))
                .collect(),
        }
    }
}

/// Some rows, read.
pub(super) struct Block {
    /// For each group; they may have room for more rows.
    pub(super) columns: Vec<Vec<u8>>,
    pub(super) rows: usize,
    pub(super) dictionaries: [Dictionary; 2],
    pub(super) findings: Findings,
}

impl Block {
    pub(super) fn new(plan: &Plan<'_>) -> Self {
        let kinds = plan.kinds.clone();
        Self {
            columns: vec![Vec::new(); plan.row_sizes.len()],
            rows: 0,
            dictionaries: [Dictionary::new(), Dictionary::new()],
            findings: Findings {
                kinds,
                has_point: false,
                first_comma: None,
                first_not_finite: None,
                first_gap: None,
                has_surplus: false,
            },
        }
    }
}

/// What was seen while rows were read.
#[derive(Debug, PartialEq)]
pub(super) struct Findings {
    /// The kind that each group needs.
    pub(super) kinds: Vec<Kind>,
    pub(super) has_point: bool,
    /// The offset of the first number with a decimal comma.
    pub(super) first_comma: Option<usize>,
    /// The offset of the first position that is spelled as NaN or infinity.
    pub(super) first_not_finite: Option<usize>,
    /// The end of the first row that has fewer fields than the very first.
    pub(super) first_gap: Option<usize>,
    pub(super) has_surplus: bool,
}

impl Findings {
    pub(super) fn merge(&mut self, later: Self) {
        self.kinds.iter_mut().zip(later.kinds).for_each(|(kind, other)| *kind = other.max(*kind));
        self.has_point |= later.has_point;
        self.has_surplus |= later.has_surplus;
        self.first_not_finite = self.first_not_finite.or(later.first_not_finite);
        self.first_gap = self.first_gap.or(later.first_gap);
        self.first_comma = self.first_comma.or(later.first_comma);
    }
}
