//! Whole packets. Decoding each is one long chain of dependent steps, so several go side by side.

use std::cmp::Reverse;

use facetry_base::Result;

#[cfg(target_arch = "x86_64")]
use super::in_vectors;
use super::{Counts, in_lockstep, too_few_escapes};
use crate::codec::code_text::CodeText;
use crate::codec::table::Entry;

/// A packet with one table, read up to the point of decoding it.
pub(in crate::codec) struct Stream<'a> {
    pub(super) text: CodeText<'a>,
    pub(super) entries: Vec<Entry>,
    pub(super) counts: Counts,
    /// As long as the packet; zeros until it is decoded.
    pub(super) values: Vec<i32>,
}

/// Decodes all but the escapes. Says whether each stream ended just where Siemens' writer ends one.
pub(in crate::codec) fn decode(mut streams: Vec<&mut Stream<'_>>) -> bool {
    // The longest go first, so that the last ones end together.
    streams.sort_unstable_by_key(|stream| Reverse(stream.values.len()));
    #[cfg(target_arch = "x86_64")]
    return in_vectors::decode_some(&mut streams) & in_lockstep::decode(streams);
    #[cfg(not(target_arch = "x86_64"))]
    in_lockstep::decode(streams)
}

impl<'a> Stream<'a> {
    pub(in crate::codec) fn new(
        text: CodeText<'a>,
        entries: Vec<Entry>,
        values: Vec<i32>,
    ) -> Result<Self> {
        Ok(Self { text, counts: Counts::of(&entries)?, entries, values })
    }

    /// Whether the code took these bits, as in every real file.
    pub(super) fn ends_at(&self, position: usize) -> bool {
        position + 2 == self.text.bit_count
    }

    /// The values of a decoded stream, with those that came out of band in their places.
    pub(in crate::codec) fn finish(mut self, out_of_band: &[i32]) -> Result<Vec<i32>> {
        let Some(mark) = self.counts.escape_mark else { return Ok(self.values) };
        let rest = &mut self.values[..];
        #[cfg(target_arch = "x86_64")]
        let (rest, out_of_band) = in_vectors::fill_some_escapes(rest, mark, out_of_band);
        let mut used = 0;
        for value in rest {
            // Without a branch, as escapes come at random.
            let is_escape = *value == mark;
            let escaped = out_of_band.get(used).copied().unwrap_or(0);
            *value = std::hint::select_unpredictable(is_escape, escaped, *value);
            used += usize::from(is_escape);
        }
        if used > out_of_band.len() { Err(too_few_escapes()) } else { Ok(self.values) }
    }
}
