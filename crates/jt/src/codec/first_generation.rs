//! Packets of the first generation.

use facetry_base::{Result, invalid};

use super::arithmetic::{self, Model, Stream};
use super::code_text::{CodeText, write_words};
use super::{ARITHMETIC, BIT_LENGTH, HUFFMAN, NULL, admit, bit_length, huffman, table};
use crate::fields::Fields;
use crate::reader::Reader;
use crate::writer::Writer;

pub(super) fn read(
    reader: &mut Reader<'_>,
    expected: Option<usize>,
    depth: usize,
) -> Result<Vec<i32>> {
    let start = reader.cursor.offset();
    admit(reader, 0, None, depth)?;
    let values = match reader.cursor.u8()? {
        NULL => {
            let count = reader.count(0, 4)?;
            reader.cursor.read_vec(count)
        }
        codec @ (BIT_LENGTH | HUFFMAN | ARITHMETIC) => read_coded(reader, codec, expected, depth),
        other => Err(invalid!("codec {other} is unknown")),
    };
    let values = values.map_err(|error| error.at_byte(start))?;
    admit(reader, values.len(), expected, depth)?;
    Ok(values)
}

fn read_coded(
    reader: &mut Reader<'_>,
    codec: u8,
    expected: Option<usize>,
    depth: usize,
) -> Result<Vec<i32>> {
    let (mut tables, mut out_of_band) = (Vec::new(), Vec::new());
    if codec != BIT_LENGTH {
        tables = table::read_first_generation(&mut reader.cursor)?;
        if reader.cursor.i32()? > 0 {
            out_of_band = read(reader, None, depth + 1)?;
        }
    }
    let (bit_count, count) = (reader.quantity(0)?, reader.quantity(0)?);
    admit(reader, count, expected, depth)?;
    let symbol_count = if tables.len() > 1 { reader.quantity(0)? } else { count };
    let word_count = reader.count(0, 4)?;
    let text = CodeText::read(&mut reader.cursor, word_count, bit_count)?;
    if count == 0 {
        return Ok(Vec::new());
    }

    let mut values = reader.room_for(count.max(symbol_count))?;
    match (codec, &tables[..]) {
        (HUFFMAN, [table, ..]) => {
            huffman::decode(text.bits(), text.bit_count, table, &out_of_band, count, &mut values)?;
        }
        (ARITHMETIC, [table]) => {
            values.resize(count, 0);
            let mut stream = Stream::new(text, table.clone(), values)?;
            arithmetic::decode(vec![&mut stream]);
            return stream.finish(&out_of_band);
        }
        (ARITHMETIC, [first, second]) => {
            let models = [Model::new(first, count)?, Model::new(second, count)?];
            arithmetic::decode_with_tables(
                text.bits(),
                &models,
                &out_of_band,
                symbol_count,
                &mut values,
            )?;
            values.truncate(count);
        }
        _ => bit_length::decode_first_generation(&text, count, &mut values)?,
    }
    Ok(values)
}

/// Only the bit length codec is written: 8.x is an output for tests and for old readers.
pub(super) fn write(writer: &mut Writer, values: &[i32]) -> Result<()> {
    let bits = bit_length::encode_first_generation(values);
    writer.out.put(BIT_LENGTH);
    for count in [bits.position(), values.len(), bits.position().div_ceil(32)] {
        writer.count(count, 0)?;
    }
    write_words(bits, &mut writer.out);
    Ok(())
}
