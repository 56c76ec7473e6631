//! Packets spelt out bit by bit from the reference's rules, and round trips through the encoders.

use facetry_base::{BitWriter, ByteOrder, ByteWriter, Cursor, ErrorKind, Job, Result};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::code_text::write_words;
use super::table::Entry;
use super::*;
use crate::Version;
use crate::fields::Fields;

const VERSIONS: [Version; 3] = [Version::V8_1, Version::V9_5, Version::V10_0];

/// The bits that a text of `0` and `1` spells.
fn bits(text: &str) -> BitWriter {
    let mut bits = BitWriter::new();
    text.chars().filter(|c| *c != ' ').for_each(|digit| bits.bit(digit == '1'));
    bits
}

fn decode(
    bytes: &[u8],
    version: Version,
    order: ByteOrder,
    is_compressed: bool,
) -> Result<Vec<i32>> {
    let job = Job::default();
    let mut reader = Reader::new(Cursor::new(bytes, order), version, is_compressed, &job);
    let mut values = Vec::new();
    reader.packet(&mut values, Predictor::None, None)?;
    assert!(reader.cursor.is_empty(), "bytes are left over");
    Ok(values)
}

fn read(out: ByteWriter, version: Version) -> Result<Vec<i32>> {
    let order = out.order();
    decode(&out.into_bytes(), version, order, false)
}

fn put_bit_length(out: &mut ByteWriter, count: i32, text: &str) {
    out.put(count).put(BIT_LENGTH).put(bits(text).position() as i32);
    write_words(bits(text), out);
}

#[test]
fn bit_length_forms_decode_in_both_byte_orders() {
    for order in [ByteOrder::Little, ByteOrder::Big] {
        for (version, text, values) in [
            // From -2 to 3, so three bits each.
            (Version::V9_5, "0 000010 000011 10 011  000 101 010", [-2, 3, 0]),
            (Version::V10_0, "0 1110 0 0011 0  000 101 010", [-2, 3, 0]),
            // Around 17: two values of 7 + 1 bits, and one of none.
            (
                Version::V10_0,
                "1 0001 1 0001 0  0111 0001 0010 11111111 01000000  1000 0000 0001",
                [16, 81, 17],
            ),
        ] {
            let mut out = ByteWriter::new(order);
            put_bit_length(&mut out, 3, text);
            assert_eq!(read(out, version).unwrap(), values);
        }
    }
}

#[test]
fn the_first_generation_changes_width_in_steps_of_two() {
    let text = bits("0  1 11 0 1011  0 0111  1 0 1 10");
    let mut out = ByteWriter::default();
    out.put(BIT_LENGTH).put([text.position() as i32, 4, 1]);
    write_words(text, &mut out);
    assert_eq!(read(out, Version::V8_1).unwrap(), [0, -5, 7, -2]);
}

#[test]
fn chopper_and_move_to_front_combine_their_parts() {
    let null = |out: &mut ByteWriter, values: &[i32]| {
        _ = out.put(values.len() as i32).put(NULL).put(0i32).put_all(values)
    };
    let mut out = ByteWriter::default();
    out.put(2i32).put([CHOPPER, 4]).put(-100i32).put(12u8);
    null(&mut out, &[1, 15]);
    null(&mut out, &[2, 255]);
    assert_eq!(read(out, Version::V9_5).unwrap(), [158, 3995]);

    let mut out = ByteWriter::default();
    out.put(6i32).put(MOVE_TO_FRONT);
    null(&mut out, &[10, 20, 30]);
    null(&mut out, &[-1, -1, 1, -1, 2, 0]);
    assert_eq!(read(out, Version::V10_0).unwrap(), [10, 20, 10, 30, 20, 20]);
}

#[test]
fn huffman_gives_bit_one_to_the_rarer_branch() {
    let entries = [(5, 10), (1, 20), (2, 30)].map(|(count, value)| Entry {
        count,
        value,
        ..Entry::default()
    });
    let mut out = ByteWriter::default();
    write_words(bits("0 11 10 0"), &mut out);
    let bytes = out.into_bytes();
    let text =
        code_text::CodeText::read(&mut Cursor::new(&bytes, ByteOrder::Little), 1, 6).unwrap();
    let mut values = Vec::new();
    huffman::decode(text.bits(), 6, &entries, &[], 4, &mut values).unwrap();
    assert_eq!(values, [10, 20, 30, 10]);
}

/// The arithmetic decoder as the reference gives it: by division, and one bit at a time.
fn plain_arithmetic(
    counts: &[u32],
    mut bits: impl Iterator<Item = u64>,
    length: usize,
) -> Vec<i32> {
    let total: u64 = counts.iter().map(|&count| u64::from(count)).sum();
    let mut next = || bits.next().unwrap_or(0);
    let (mut low, mut high, mut code) =
        (0u64, 0xFFFF, (0..16).fold(0, |code, _| code << 1 | next()));
    let mut symbol = || {
        let range = high - low + 1;
        let target = ((code - low + 1) * total - 1) / range;
        let below =
            |place: usize| counts[..place].iter().map(|&count| u64::from(count)).sum::<u64>();
        let place = (0..counts.len()).find(|&place| target < below(place + 1)).unwrap();
        (low, high) =
            (low + range * below(place) / total, low + range * below(place + 1) / total - 1);
        loop {
            if (low ^ high) & 0x8000 != 0 {
                if low & 0x4000 == 0 || high & 0x4000 != 0 {
                    return place as i32;
                }
                (code, low, high) = (code ^ 0x4000, low & 0x3FFF, high | 0x4000);
            }
            (low, high, code) =
                (low << 1 & 0xFFFF, (high << 1 | 1) & 0xFFFF, (code << 1 | next()) & 0xFFFF);
        }
    };
    (0..length).map(|_| symbol()).collect()
}

#[test]
fn a_count_of_two_billion_is_refused_before_anything_is_allocated() {
    let mut out = ByteWriter::default();
    put_bit_length(&mut out, i32::MAX, "0 0000 0 0000 0");
    assert_eq!(read(out, Version::V10_0).unwrap_err().kind(), ErrorKind::Limit);

    let mut out = ByteWriter::default();
    (0..1000).for_each(|_| _ = out.put(1i32).put([CHOPPER, 0]));
    assert!(read(out, Version::V9_5).unwrap_err().to_string().contains("nest"));
}

/// Values that make each codec win: few, skewed, recurring, clustered, and any at all.
fn values() -> impl Strategy<Value = Vec<i32>> {
    let any_of = |pool: Vec<i32>| prop::collection::vec(prop::sample::select(pool), 0..2000);
    let skewed = prop_oneof![30 => Just(6), 3 => 3..9, 1 => any::<i32>()];
    let recurring = prop::collection::vec(any::<i32>(), 1..200)
        .prop_map(|pool| pool.windows(3).flat_map(|three| three.repeat(3)).collect());
    let clustered = (0..3, 0..1 << 20).prop_map(|(high, low)| (high * high) << 28 | low);
    // A few values come again after more changes than the coder of offsets looks back.
    let lingering = prop::collection::vec((any::<i32>(), any::<i32>(), 1..50usize), 20..40)
        .prop_map(|pairs| {
            pairs
                .iter()
                .flat_map(|&(a, b, count)| [[a, b].repeat(count), vec![pairs[0].0]].concat())
                .collect()
        });
    prop_oneof![
        lingering,
        prop::collection::vec(any::<i32>(), 0..40),
        prop::collection::vec(skewed, 0..20_000),
        prop::collection::vec(any::<i32>(), 1..40).prop_flat_map(any_of),
        prop::collection::vec(clustered, 0..1000),
        recurring,
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 96, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_generation_gives_back_what_it_was_given(values in values(), is_big: bool, is_compressed: bool) {
        let order = if is_big { ByteOrder::Big } else { ByteOrder::Little };
        for version in VERSIONS {
            let mut writer = Writer::new(version, order, is_compressed);
            write_packet(&mut writer, &values).unwrap();
            let bytes = writer.out.into_bytes();
            prop_assert_eq!(&decode(&bytes, version, order, is_compressed).unwrap(), &values);
            prop_assert!(decode(&bytes[..bytes.len() - 1], version, order, is_compressed).is_err());
        }
    }

    #[test]
    fn the_fast_arithmetic_decoder_agrees_with_the_plain_one(
        counts in prop_oneof![Just(4), Just(50)].prop_flat_map(|most| prop::collection::vec(prop_oneof![0..900u32, 0..4u32, 1..200_000u32], 1..most)),
        words in prop::collection::vec(any::<u32>(), 1..40),
    ) {
        prop_assume!(counts.iter().any(|&count| count > 0));
        let entries: Vec<Entry> = counts.iter().zip(0..).map(|(&count, value)| Entry { count, value, ..Entry::default() }).collect();
        let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let text = code_text::CodeText::read(&mut Cursor::new(&bytes, ByteOrder::Little), words.len(), 0).unwrap();
        let mut stream = arithmetic::Stream::new(text, entries, vec![0; 300]).unwrap();
        arithmetic::decode(vec![&mut stream]);
        let bits = words.iter().flat_map(|word| (0..32).rev().map(move |bit| u64::from(word >> bit & 1)));
        prop_assert_eq!(stream.finish(&[]).unwrap(), plain_arithmetic(&counts, bits, 300));
    }

    /// Enough of them for vectors, and more than those have lanes.
    #[test]
    fn streams_side_by_side_agree_with_the_plain_decoder(
        streams in prop::collection::vec(
            (
                prop::collection::vec(prop_oneof![0..4u32, 1..60u32], 1..12),
                prop_oneof![9 => 1..400u32, 1 => 16_000..16_400u32],
                prop::collection::vec(any::<u32>(), 0..90),
                200..500usize,
            ),
            6..24,
        ),
    ) {
        let (mut texts, mut tables) = (Vec::new(), Vec::new());
        for (shares, total, words, count) in &streams {
            let sum = shares.iter().sum::<u32>().max(1);
            let mut counts: Vec<u32> = shares.iter().map(|share| share * total / sum).collect();
            counts.push(1);
            texts.push(words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>());
            tables.push((counts, if streams[0].1 > 400 { 8200 + count } else { *count }));
        }
        let mut decoded: Vec<_> = texts.iter().zip(&tables).map(|(bytes, (counts, count))| {
            let entries = counts.iter().zip(0..).map(|(&count, value)| Entry { count, value, ..Entry::default() });
            let text = code_text::CodeText::read(&mut Cursor::new(bytes, ByteOrder::Little), bytes.len() / 4, 0).unwrap();
            arithmetic::Stream::new(text, entries.collect(), vec![0; *count]).unwrap()
        }).collect();
        arithmetic::decode(decoded.iter_mut().collect());
        for ((stream, (counts, count)), (_, _, words, _)) in decoded.into_iter().zip(&tables).zip(&streams) {
            let bits = words.iter().flat_map(|word| (0..32).rev().map(move |bit| u64::from(word >> bit & 1)));
            prop_assert_eq!(stream.finish(&[]).unwrap(), plain_arithmetic(counts, bits, *count));
        }
    }

    #[test]
    fn predictors_undo_themselves(values in prop::collection::vec(prop_oneof![0..9, any::<i32>()], 0..30)) {
        for predictor in [Predictor::Lag1, Predictor::Stride1, Predictor::StripIndex] {
            let mut residuals = predictor.residuals(&values).into_owned();
            predictor.restore(&mut residuals);
            prop_assert_eq!(&residuals, &values);
        }
    }
}
