use facetry_base::{BitWriter, ByteOrder, ByteWriter, Cursor, Job};

use super::super::code_text::write_words;
use super::*;
use crate::Version;

const VALUES: [f64; 6] = [0.5, -7.25, 0.5, 0.5, 1e300, 0.5];

/// Every proper prefix must fail, so the packet is read to its very end.
fn read(version: Version, fill: impl Fn(&mut ByteWriter)) -> Vec<f64> {
    let [little, big] = [ByteOrder::Little, ByteOrder::Big].map(|order| {
        let (mut out, job) = (ByteWriter::new(order), Job::default());
        fill(&mut out);
        let bytes = out.into_bytes();
        let read =
            |bytes| read_reals(&mut Reader::new(Cursor::new(bytes, order), version, true, &job));
        assert!((0..bytes.len()).all(|length| read(&bytes[..length]).is_err()));
        read(&bytes).unwrap()
    });
    assert_eq!(little, big);
    little
}

/// `VALUES` with a table of 0.5 and then an escape.
fn coded_values() -> BitWriter {
    let entries = [4, 2].map(|count| Entry { count, ..Entry::default() });
    arithmetic::encode(&Model::new(&entries, 6).unwrap(), &[0, 1, 0, 0, 1, 0])
}

fn put_text(bits: BitWriter, out: &mut ByteWriter) {
    out.put(bits.position() as i32);
    write_words(bits, out);
}

fn put_wide(value: u64, width: u32, bits: &mut BitWriter) {
    bits.bits(value as u32, width.min(32));
    bits.bits((value >> 32) as u32, width.saturating_sub(32));
}

fn put_halves(values: &[i64], out: &mut ByteWriter) {
    values.iter().for_each(|&value| _ = out.put([value as u32, (value >> 32) as u32]));
}

fn put_plain(values: &[i64], out: &mut ByteWriter) {
    put_halves(values, out.put(values.len() as i32).put(NULL).put(64 * values.len() as i32));
}

fn patterns<const N: usize>(values: [f64; N]) -> [i64; N] {
    values.map(|value| value.to_bits() as i64)
}

#[test]
fn float64_packets_take_values_from_the_table_and_from_outside() {
    let found = read(Version::V9_5, |out| {
        let text = coded_values();
        out.put(ARITHMETIC).put([1, 2]).put([0, 4]).put(0.5).put(0);
        out.put([ESCAPE, 2]).put(0.0).put(0).put([-7.25, 1e300]).put([2, 2]).put([-7.25, 1e300]);
        out.put([text.position(), 6, text.position().div_ceil(32)].map(|count| count as i32));
        write_words(text, out);
    });
    assert_eq!(found, VALUES);
}

#[test]
fn int64_arithmetic_packets_have_a_wide_table() {
    let found = read(Version::V10_0, |out| {
        put_text(coded_values(), out.put(6).put(ARITHMETIC));
        let mut table = BitWriter::new();
        [(2, 16), (3, 6), (60, 7)].into_iter().for_each(|(value, width)| table.bits(value, width));
        put_wide(0.25f64.to_bits(), 64, &mut table);
        for (is_escape, count, value) in [(false, 4, 1 << 52), (true, 2, 0)] {
            table.bit(is_escape);
            table.bits(count, 3);
            put_wide(value, 60, &mut table);
        }
        put_halves(&patterns([-7.25, 1e300]), out.put_bytes(&table.into_bytes()).put(2));
    });
    assert_eq!(found, VALUES);
}

#[test]
fn int64_bit_length_packets_have_fixed_widths_or_runs() {
    let fixed = read(Version::V10_0, |out| {
        let mut bits = BitWriter::new();
        bits.bit(false);
        [1f64, 2.0].into_iter().for_each(|bound| put_wide(bound.to_bits(), 64, &mut bits));
        [1 << 52, 0, 1 << 51].into_iter().for_each(|offset| put_wide(offset, 53, &mut bits));
        put_text(bits, out.put(3).put(BIT_LENGTH));
    });
    assert_eq!(fixed, [2.0, 1.0, 1.5]);

    let runs = read(Version::V10_0, |out| {
        let mut bits = BitWriter::new();
        bits.bit(true);
        put_wide(2f64.to_bits(), 64, &mut bits);
        // Two values of no bits, then seven steps of 7 and one of 5 to a value of 54 bits.
        [0, 2, 7, 7, 7, 7, 7, 7, 7, 5, 1].into_iter().for_each(|field| bits.bits(field, 4));
        put_wide(3 << 52, 54, &mut bits);
        put_text(bits, out.put(3).put(BIT_LENGTH));
    });
    assert_eq!(runs, [2.0, 2.0, 1.0]);
}

#[test]
fn int64_packets_nest() {
    let recent = read(Version::V10_0, |out| {
        put_plain(&patterns([0.5, -7.25, 1e300]), out.put(6).put(5u8));
        put_plain(&[-1, -1, 1, 0, -1, 1], out);
    });
    assert_eq!(recent, VALUES);

    let chopped = read(Version::V10_0, |out| {
        put_halves(&patterns([1.0]), out.put(2).put([4u8, 2]));
        put_plain(&[0, 2], out.put(54u8));
        put_plain(&[1 << 51, 0], out);
    });
    assert_eq!(chopped, [1.5, 4.0]);
}
