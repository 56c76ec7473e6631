//! Probability tables, which the arithmetic and Huffman codecs share.

use facetry_base::{BitReader, BitWriter, Cursor, Result};

use super::width_of;

/// One symbol of a table.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Entry {
    /// Whether it stands for the next out-of-band value.
    pub(super) is_escape: bool,
    pub(super) count: u32,
    pub(super) value: i32,
    /// The table for the symbol after it, in the first generation.
    pub(super) next_table: u8,
}

/// Lets `read` take bits from a cursor, which then goes on at the next whole byte.
fn from_bits<T>(
    cursor: &mut Cursor<'_>,
    read: impl FnOnce(&mut BitReader<'_>) -> Result<T>,
) -> Result<T> {
    let mut bits = BitReader::new(cursor.peek_rest());
    let value = read(&mut bits).map_err(|error| {
        cursor.error(format!("a probability table is damaged: {}", error.cause()))
    })?;
    cursor.bytes(bits.position().div_ceil(8))?;
    Ok(value)
}

/// Reads a table of the second or third generation.
pub(super) fn read(cursor: &mut Cursor<'_>, is_third: bool) -> Result<Vec<Entry>> {
    from_bits(cursor, |bits| {
        let length = bits.bits(16)?;
        let symbol_width = if is_third { 1 } else { bits.bits(6)? };
        let (count_width, value_width) = (bits.bits(6)?, bits.bits(if is_third { 7 } else { 6 })?);
        let least = bits.bits(32)?;
        let mut entries = Vec::with_capacity((length as usize).min(bits.remaining()));
        for _ in 0..length {
            let is_escape = (bits.bits(symbol_width)? != 0) == is_third;
            let (count, value) = (bits.bits(count_width)?, bits.bits(value_width)?);
            entries.push(Entry {
                is_escape,
                count,
                value: value.wrapping_add(least) as i32,
                next_table: 0,
            });
        }
        Ok(entries)
    })
}

/// The widths of the count and value fields of a table, and the value that values count from.
fn widths(entries: &[Entry]) -> (u32, u32, i32) {
    let values = || entries.iter().filter(|entry| !entry.is_escape).map(|entry| entry.value);
    let (least, greatest) = (values().min().unwrap_or(0), values().max().unwrap_or(0));
    let count_width = width_of(entries.iter().map(|entry| entry.count).max().unwrap_or(0));
    (count_width, width_of(greatest.abs_diff(least)), least)
}

/// About the size of what [`write()`] makes.
pub(super) fn bit_count(
    length: usize,
    count_width: u32,
    value_width: u32,
    is_third: bool,
) -> usize {
    let symbol_width = if is_third { 1 } else { width_of(length as u32 + 1) };
    68 + length * (symbol_width + count_width + value_width) as usize
}

/// Makes a table of the second or third generation.
pub(super) fn write(entries: &[Entry], is_third: bool) -> Vec<u8> {
    let (count_width, value_width, least) = widths(entries);
    let symbol_width = if is_third { 1 } else { width_of(entries.len() as u32 + 1) };
    let mut bits = BitWriter::new();
    bits.bits(entries.len() as u32, 16);
    if !is_third {
        bits.bits(symbol_width, 6);
    }
    bits.bits(count_width, 6);
    bits.bits(value_width, if is_third { 7 } else { 6 });
    bits.bits(least as u32, 32);
    for (place, entry) in entries.iter().enumerate() {
        let symbol = match (is_third, entry.is_escape) {
            (true, is_escape) => is_escape.into(),
            (false, true) => 0,
            (false, false) => place as u32 + 2,
        };
        bits.bits(symbol, symbol_width);
        bits.bits(entry.count, count_width);
        bits.bits(if entry.is_escape { 0 } else { entry.value.abs_diff(least) }, value_width);
    }
    bits.into_bytes()
}

/// Reads the one or two tables of the first generation. Only the first of them stores values.
pub(super) fn read_first_generation(cursor: &mut Cursor<'_>) -> Result<Vec<Vec<Entry>>> {
    let table_count = cursor.u8()?;
    if !(1..=2).contains(&table_count) {
        return Err(cursor.error(format!("a packet cannot have {table_count} probability tables")));
    }
    from_bits(cursor, |bits| {
        let mut values_of_symbols = foldhash::HashMap::default();
        let mut read_table = |is_first: bool| {
            let length = bits.bits(32)? as usize;
            let (symbol_width, count_width) = (bits.bits(6)?, bits.bits(6)?);
            let value_width = if is_first { bits.bits(6)? } else { 0 };
            let next_width = bits.bits(6)?;
            let least = if is_first { bits.bits(32)? } else { 0 };
            if length > bits.remaining() {
                return Err(bits.error(format!("it cannot have {length} entries")));
            }
            let mut entries = Vec::with_capacity(length);
            for _ in 0..length {
                let (symbol, count) = (bits.bits(symbol_width)?, bits.bits(count_width)?);
                let mut value = bits.bits(value_width)?.wrapping_add(least) as i32;
                if !is_first {
                    value = values_of_symbols.get(&symbol).copied().unwrap_or(0);
                } else if table_count > 1 {
                    values_of_symbols.entry(symbol).or_insert(value);
                }
                let next_table = bits.bits(next_width)?.min(u32::from(table_count) - 1) as u8;
                entries.push(Entry { is_escape: symbol == 0, count, value, next_table });
            }
            Ok(entries)
        };
        (0..table_count).map(|table| read_table(table == 0)).collect()
    })
}
