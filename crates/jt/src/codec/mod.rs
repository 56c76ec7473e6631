//! Int32 compressed data packets (12.1.1), in all three generations, and the hashes over them.
//!
//! No byte tells the generations apart. The first is that of 8.x, the second of 9.x, and the third
//! of 10.x. All arithmetic on values wraps at 32 bits.

mod arithmetic;
mod bit_length;
mod code_text;
mod encode;
mod first_generation;
mod hash;
mod histogram;
mod huffman;
mod move_to_front;
mod packet;
mod predictor;
mod reals;
mod table;
#[cfg(test)]
mod tests;
mod wide;

use facetry_base::Result;

pub(crate) use self::hash::Hash;
pub(crate) use self::packet::{Ahead, look_ahead};
pub(crate) use self::predictor::Predictor;
pub(crate) use self::reals::read_reals;
use crate::reader::Reader;
use crate::writer::Writer;

const NULL: u8 = 0;
const BIT_LENGTH: u8 = 1;
const HUFFMAN: u8 = 2;
const ARITHMETIC: u8 = 3;
const CHOPPER: u8 = 4;
const MOVE_TO_FRONT: u8 = 5;

/// The reference allows packets to nest 8 deep.
const DEEPEST_NESTING: usize = 16;

/// Reads packets of the file's generation, each with `expected` values if that is known.
pub(crate) fn read_packets(
    reader: &mut Reader<'_>,
    packets: &mut [Vec<i32>],
    expected: Option<usize>,
) -> Result<()> {
    if !reader.has_old_packets {
        return packet::read_all(reader, packets, expected);
    }
    for values in packets {
        *values = first_generation::read(reader, expected, 0)?;
    }
    Ok(())
}

/// Writes a packet of the file's generation with the codecs that make it smallest.
pub(crate) fn write_packet(writer: &mut Writer, values: &[i32]) -> Result<()> {
    match writer.has_old_packets {
        true => first_generation::write(writer, values),
        false => encode::write(writer, values),
    }
}

/// Checks a packet's depth and its count of values.
fn admit(reader: &Reader<'_>, count: usize, expected: Option<usize>, depth: usize) -> Result<()> {
    if depth > DEEPEST_NESTING {
        return Err(reader.cursor.error("packets nest too deep"));
    }
    match expected {
        Some(expected) if expected != count => Err(reader
            .cursor
            .error(format!("a packet has {count} values, and {expected} are needed"))),
        _ => Ok(()),
    }
}

/// The number of bits that `value` needs.
fn width_of(value: u32) -> u32 {
    u32::BITS - value.leading_zeros()
}
