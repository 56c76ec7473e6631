//! Reading packets of the second and third generation.

use std::collections::VecDeque;

use facetry_base::{Cursor, Error, Result};

use super::arithmetic::{self, Stream};
use super::code_text::CodeText;
use super::{
    ARITHMETIC, BIT_LENGTH, CHOPPER, MOVE_TO_FRONT, NULL, admit, bit_length, move_to_front, table,
};
use crate::fields::Fields;
use crate::reader::Reader;

/// A packet whose arithmetic coding, the slow part, is still to be undone.
enum Parsed<'a> {
    Values(Vec<i32>),
    /// With the values that are out of band.
    Arithmetic(Stream<'a>, Box<Parsed<'a>>),
    /// The high and the low parts, the width of the latter, and the bias.
    Chopped(Box<[Parsed<'a>; 2]>, u8, i32),
    /// The new values, and the offsets.
    MovedToFront(Box<[Parsed<'a>; 2]>),
}

/// Packets that were met before the fields that they belong to are read.
#[derive(Default)]
pub(crate) struct Ahead<'a> {
    is_rehearsing: bool,
    packets: VecDeque<Placed<'a>>,
}

/// A packet, its offset, and a cursor at its end.
type Placed<'a> = (Parsed<'a>, usize, Cursor<'a>);

/// See [`Fields::look_ahead`].
pub(crate) fn look_ahead<'a>(
    reader: &mut Reader<'a>,
    rehearse: impl FnOnce(&mut Reader<'a>) -> Result<()>,
) {
    let before = (reader.cursor.clone(), std::mem::take(&mut reader.verifies_hashes));
    reader.ahead = Ahead { is_rehearsing: true, packets: VecDeque::with_capacity(40) };
    // The real reading meets any fault again, and reports it.
    let _ = rehearse(reader);
    (reader.cursor, reader.verifies_hashes) = before;
    reader.ahead.is_rehearsing = false;
    reader.verifies_hashes |= !decode_streams(&mut reader.ahead.packets);
}

/// Reads packets that follow each other, which is faster than one at a time.
pub(super) fn read_all(
    reader: &mut Reader<'_>,
    packets: &mut [Vec<i32>],
    expected: Option<usize>,
) -> Result<()> {
    let waiting = &reader.ahead.packets;
    let are_ready = waiting.len() >= packets.len()
        && waiting.front().is_some_and(|it| it.1 == reader.cursor.offset());
    if reader.ahead.is_rehearsing {
        return parse_ahead(reader, packets.len(), expected);
    } else if !are_ready {
        reader.ahead.packets.clear();
        // A caller that tries another layout must not take these for decoded.
        parse_ahead(reader, packets.len(), expected)
            .inspect_err(|_| reader.ahead.packets.clear())?;
        reader.verifies_hashes |= !decode_streams(&mut reader.ahead.packets);
    }
    let decoded = reader.ahead.packets.drain(..packets.len());
    for (values, (parsed, start, end)) in packets.iter_mut().zip(decoded) {
        (*values, reader.cursor) = (parsed.finish().map_err(|error| error.at_byte(start))?, end);
    }
    Ok(())
}

fn parse_ahead(reader: &mut Reader<'_>, packets: usize, expected: Option<usize>) -> Result<()> {
    for _ in 0..packets {
        let start = reader.cursor.offset();
        let (parsed, _) = parse(reader, expected, 0)?;
        reader.ahead.packets.push_back((parsed, start, reader.cursor.clone()));
    }
    Ok(())
}

/// Says whether each ended just where Siemens' writer ends one.
fn decode_streams(packets: &mut VecDeque<Placed<'_>>) -> bool {
    let mut streams = Vec::with_capacity(packets.len());
    packets.iter_mut().for_each(|(packet, ..)| packet.list_streams(&mut streams));
    arithmetic::decode(streams)
}

fn parse<'a>(
    reader: &mut Reader<'a>,
    expected: Option<usize>,
    depth: usize,
) -> Result<(Parsed<'a>, usize)> {
    let start = reader.cursor.offset();
    let count = reader.quantity(0)?;
    admit(reader, count, expected, depth)?;
    if count == 0 {
        return Ok((Parsed::Values(Vec::new()), 0));
    }
    let parsed = match reader.cursor.u8()? {
        // Writers disagree on whether the length before the values counts bits or bytes.
        NULL => reader
            .cursor
            .i32()
            .and_then(|_length| reader.cursor.read_vec(count))
            .map(Parsed::Values),
        BIT_LENGTH => {
            let text = read_code_text(reader)?;
            let mut values = reader.room_for(count)?;
            bit_length::decode(&text, reader.major() >= 10, count, &mut values)
                .map(|()| Parsed::Values(values))
        }
        ARITHMETIC => parse_arithmetic(reader, count, depth),
        CHOPPER => parse_chopped(reader, count, depth),
        MOVE_TO_FRONT => {
            let (new_values, _) = parse(reader, None, depth + 1)?;
            Ok(Parsed::MovedToFront([new_values, parse(reader, Some(count), depth + 1)?.0].into()))
        }
        other => Err(Error::invalid(format!("codec {other} is unknown"))),
    };
    Ok((parsed.map_err(|error| error.at_byte(start))?, count))
}

fn read_code_text<'a>(reader: &mut Reader<'a>) -> Result<CodeText<'a>> {
    let bit_count = reader.cursor.u32()? as usize;
    CodeText::read(&mut reader.cursor, bit_count.div_ceil(32), bit_count)
}

fn parse_arithmetic<'a>(reader: &mut Reader<'a>, count: usize, depth: usize) -> Result<Parsed<'a>> {
    let is_third = reader.major() >= 10;
    let text = read_code_text(reader)?;
    let entries = table::read(&mut reader.cursor, is_third)?;
    let (out_of_band, escapes) = match !is_third || entries.iter().any(|entry| entry.is_escape) {
        true if is_third && reader.in_compressed_segment => {
            let length = reader.count(0, 4)?;
            (Parsed::Values(reader.cursor.read_vec(length)?), length)
        }
        true => parse(reader, None, depth + 1)?,
        false => (Parsed::Values(Vec::new()), 0),
    };
    if text.bit_count == 0 && escapes == count {
        return Ok(out_of_band);
    }
    let mut values = reader.room_for(count)?;
    values.resize(count, 0);
    Ok(Parsed::Arithmetic(Stream::new(text, entries, values)?, out_of_band.into()))
}

fn parse_chopped<'a>(reader: &mut Reader<'a>, count: usize, depth: usize) -> Result<Parsed<'a>> {
    let part =
        |reader: &mut Reader<'a>| parse(reader, Some(count), depth + 1).map(|(parsed, _)| parsed);
    let high_bits = reader.cursor.u8()?;
    if high_bits == 0 {
        return part(reader);
    }
    let (bias, span) = (reader.cursor.i32()?, reader.cursor.u8()?);
    let Some(low_bits) = span.checked_sub(high_bits).filter(|&bits| bits < 32) else {
        return Err(reader.cursor.error(format!("{high_bits} of {span} bits cannot be chopped")));
    };
    Ok(Parsed::Chopped([part(reader)?, part(reader)?].into(), low_bits, bias))
}

impl<'a> Parsed<'a> {
    fn list_streams<'b>(&'b mut self, streams: &mut Vec<&'b mut Stream<'a>>) {
        match self {
            Self::Values(_) => {}
            Self::Arithmetic(stream, out_of_band) => {
                streams.push(stream);
                out_of_band.list_streams(streams);
            }
            Self::Chopped(parts, ..) | Self::MovedToFront(parts) => {
                parts.iter_mut().for_each(|part| part.list_streams(streams))
            }
        }
    }

    /// The values, once its streams are decoded.
    fn finish(self) -> Result<Vec<i32>> {
        match self {
            Self::Values(values) => Ok(values),
            Self::Arithmetic(stream, out_of_band) => stream.finish(&out_of_band.finish()?),
            Self::Chopped(parts, low_bits, bias) => {
                let [high, low] = *parts;
                let mut values = high.finish()?;
                for (high, low) in values.iter_mut().zip(low.finish()?) {
                    *high = (*high << low_bits | low).wrapping_add(bias);
                }
                Ok(values)
            }
            Self::MovedToFront(parts) => {
                let [new_values, offsets] = *parts;
                let mut values = offsets.finish()?;
                move_to_front::decode(&new_values.finish()?, &mut values).map(|()| values)
            }
        }
    }
}
