//! Choosing and writing the smallest packet of the second or third generation.
//!
//! Sizes are estimated for a tree of codecs, and only the winner is coded.

use std::borrow::Cow;

use facetry_base::{BitWriter, Result};

use super::arithmetic::{self, Model};
use super::bit_length::Survey;
use super::code_text::write_words;
use super::histogram::Histogram;
use super::{ARITHMETIC, BIT_LENGTH, CHOPPER, MOVE_TO_FRONT, move_to_front, table, width_of};
use crate::fields::Fields;
use crate::writer::Writer;

/// The count, codec and length of a packet, and half a word of padding.
const PACKET_BITS: usize = 72 + 16;
/// Below this many bits, no other codec can win back its own head.
const WORTH_TRYING: usize = 320;
/// The high part that the chopper splits off.
const CHOPPED_BITS: u32 = 8;

struct Plan<'a> {
    values: Cow<'a, [i32]>,
    codec: Codec,
    bit_count: usize,
}

enum Codec {
    BitLength(Survey),
    /// With the least count that gets an entry.
    Arithmetic(Histogram, u32),
    /// The bias and the span, and the high and the low parts.
    Chopper(i32, u32, Box<[Plan<'static>; 2]>),
    /// The new values and the offsets.
    MoveToFront(Box<[Plan<'static>; 2]>),
}

/// The codecs that are still to be tried. Each is only tried above those after it.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Upto {
    BitLength,
    Arithmetic,
    Chopper,
    All,
}

#[derive(Clone, Copy)]
struct Planner {
    is_third: bool,
    /// Whether out-of-band values are stored plainly.
    has_plain_escapes: bool,
}

pub(super) fn write(writer: &mut Writer, values: &[i32]) -> Result<()> {
    let is_third = writer.major() >= 10;
    let planner = Planner { is_third, has_plain_escapes: is_third && writer.in_compressed_segment };
    planner.write(&planner.plan(values.into(), Upto::All, None), writer)
}

impl Plan<'_> {
    fn offer(&mut self, (codec, bit_count): (Codec, usize)) {
        if bit_count < self.bit_count {
            (self.codec, self.bit_count) = (codec, bit_count);
        }
    }
}

impl Planner {
    fn plan(self, values: Cow<'_, [i32]>, upto: Upto, histogram: Option<Histogram>) -> Plan<'_> {
        let survey = Survey::new(&values, self.is_third);
        let bit_count = if values.is_empty() { 32 } else { PACKET_BITS + survey.bit_count() };
        let mut plan = Plan { values, codec: Codec::BitLength(survey), bit_count };
        if upto == Upto::BitLength || bit_count <= WORTH_TRYING {
            return plan;
        }
        let histogram = histogram.unwrap_or_else(|| Histogram::new(&plan.values, survey.ends));
        let arithmetic = self.arithmetic(&plan.values, &survey, &histogram);
        let best = arithmetic.map_or(bit_count, |(_, bits)| bits.min(bit_count));
        let recent = (self.is_third && upto == Upto::All && best > WORTH_TRYING)
            .then(|| self.move_to_front(&plan.values, &histogram))
            .flatten();
        if let Some((least_count, bits)) = arithmetic {
            plan.offer((Codec::Arithmetic(histogram, least_count), bits));
        }
        match recent {
            // The chopper has had its turn on the new values, and gains less on all.
            Some(recent) => plan.offer(recent),
            None if upto >= Upto::Chopper => {
                self.chopper(&plan.values, survey.ends).into_iter().for_each(|it| plan.offer(it));
            }
            None => {}
        }
        plan
    }

    /// The least count that gets an entry, and the size.
    fn arithmetic(
        self,
        values: &[i32],
        survey: &Survey,
        histogram: &Histogram,
    ) -> Option<(u32, usize)> {
        let estimate = histogram.estimate(self.is_third)?;
        let escape_bits = match (estimate.escapes, self.has_plain_escapes) {
            (0, _) => {
                if self.is_third {
                    0
                } else {
                    32
                }
            }
            (count, true) => 32 * (1 + count),
            (count, false) => PACKET_BITS + survey.bits_of_rare(count, values.len()),
        };
        Some((estimate.least_count, PACKET_BITS + estimate.bit_count + escape_bits))
    }

    fn chopper(self, values: &[i32], [bias, greatest]: [i32; 2]) -> Option<(Codec, usize)> {
        let span = width_of(greatest.abs_diff(bias));
        if span < 2 * CHOPPED_BITS {
            return None;
        }
        let low_bits = span - CHOPPED_BITS;
        let part = |shift: u32, width: u32| -> Vec<i32> {
            let part = |value: &i32| (value.wrapping_sub(bias) as u32 >> shift) & !(!0 << width);
            values.iter().map(|value| part(value) as i32).collect()
        };
        let high = self.plan(part(low_bits, CHOPPED_BITS).into(), Upto::Arithmetic, None);
        let low = self.plan(part(0, low_bits).into(), Upto::BitLength, None);
        let bit_count = 88 + high.bit_count + low.bit_count;
        Some((Codec::Chopper(bias, span, [high, low].into()), bit_count))
    }

    fn move_to_front(self, values: &[i32], histogram: &Histogram) -> Option<(Codec, usize)> {
        let most_new = values.len() * 7 / 8;
        // Among few values it only pays for long runs; otherwise the offsets vary as much as they.
        let has_runs = || {
            let changes = values.windows(2).map(|pair| u32::from(pair[0] != pair[1])).sum::<u32>();
            (changes as usize) < values.len() / 3
        };
        let variety = histogram.variety();
        if variety > most_new || variety <= move_to_front::WINDOW && !has_runs() {
            return None;
        }
        let (positions, offsets) = histogram.moved_to_front();
        if positions.len() > most_new {
            return None;
        }
        let new_values: Vec<i32> = positions.iter().map(|&at| values[at as usize]).collect();
        let parts = [
            self.plan(new_values.into(), Upto::Chopper, Some(histogram.of_some(&positions))),
            self.plan(offsets.into(), Upto::Arithmetic, None),
        ];
        let bit_count = 40 + parts[0].bit_count + parts[1].bit_count;
        Some((Codec::MoveToFront(parts.into()), bit_count))
    }

    fn write(self, plan: &Plan<'_>, writer: &mut Writer) -> Result<()> {
        if writer.count(plan.values.len(), 0)? == 0 {
            return Ok(());
        }
        let code_text = |writer: &mut Writer, codec: u8, bits: BitWriter| {
            writer.out.put(codec);
            writer.count(bits.position(), 0).map(|_| write_words(bits, &mut writer.out))
        };
        let parts = match &plan.codec {
            Codec::BitLength(survey) => {
                return code_text(writer, BIT_LENGTH, survey.encode(&plan.values, self.is_third));
            }
            Codec::Arithmetic(histogram, least_count) => {
                let (entries, symbols, mut out_of_band) = histogram.table(*least_count);
                let bits = arithmetic::encode(&Model::new(&entries, 0)?, &symbols);
                code_text(writer, ARITHMETIC, bits)?;
                writer.out.put_bytes(&table::write(&entries, self.is_third));
                return if self.is_third && out_of_band.is_empty() {
                    Ok(())
                } else if self.has_plain_escapes {
                    writer.list(&mut out_of_band)
                } else {
                    self.write(&self.plan(out_of_band.into(), Upto::BitLength, None), writer)
                };
            }
            Codec::Chopper(bias, span, parts) => {
                writer.out.put([CHOPPER, CHOPPED_BITS as u8]).put(*bias).put(*span as u8);
                parts
            }
            Codec::MoveToFront(parts) => {
                writer.out.put(MOVE_TO_FRONT);
                parts
            }
        };
        parts.iter().try_for_each(|part| self.write(part, writer))
    }
}
