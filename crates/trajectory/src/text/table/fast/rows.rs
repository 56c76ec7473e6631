//! Rows whose fields have been found.

use std::ops::Range;

use facetry_base::cpu;

use crate::text::words::Separator;

/// The most characters of a field that are read in one step.
pub(super) const WIDTH: usize = 16;

/// Where a field starts and ends.
pub(super) type Span = [u16; 2];

pub(super) fn range([start, end]: Span) -> Range<usize> {
    start.into()..end.into()
}

/// Every field lies within the text, after its first [`WIDTH`] bytes.
#[derive(Clone, Copy)]
pub(super) struct Rows<'a> {
    text: &'a [u8],
    fields: &'a [Span],
    /// What follows the text.
    pub(super) ahead: &'a [u8],
    pub(super) separator: Separator,
}

impl<'a> Rows<'a> {
    pub(super) fn new(
        text: &'a [u8],
        fields: &'a [Span],
        ahead: &'a [u8],
        separator: Separator,
    ) -> Option<Self> {
        let length = u16::try_from(text.len()).ok()?;
        let is_outside = |&edge: &u16| (edge < WIDTH as u16) | (edge > length);
        (!cpu::any(fields.as_flattened(), is_outside)).then_some(Self {
            text,
            fields,
            ahead,
            separator,
        })
    }

    pub(super) fn text(&self) -> &'a [u8] {
        self.text
    }

    pub(super) fn fields(&self) -> &'a [Span] {
        self.fields
    }

    /// Parts of so many fields each.
    pub(super) fn chunks(self, fields: usize) -> impl Iterator<Item = Self> {
        self.fields.chunks(fields).map(move |fields| Self { fields, ..self })
    }
}
