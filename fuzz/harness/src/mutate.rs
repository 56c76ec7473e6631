//! Seeded changes to bytes, of the kinds that break parsers.

use std::ops::Range;

/// SplitMix64. It is our own so that a seed means the same change in every release.
#[derive(Debug, Clone)]
pub struct Random(u64);

impl Random {
    /// The sequence of a seed.
    pub fn new(seed: u64) -> Self {
        Self(seed)
    }

    /// A number below `end`, or 0 if there is none.
    pub fn below(&mut self, end: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ (mixed >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ (mixed >> 31)) % end.max(1) as u64) as usize
    }

    /// One of some items.
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }
}

const WHOLES: &[i32] = &[0, 1, 2, 3, 32, 33, 255, 65536, 1 << 24, -1, -2, i32::MAX, i32::MIN];
const REALS: &[f64] =
    &[0.0, -1.0, 1e-310, 1e-40, 1e-9, 1e9, 3e38, -3e38, 1e308, f64::INFINITY, f64::NAN];
const NUMERALS: &str = "0 1 -1 2 3 0.5 360 32767 65536 1000000 2147483647 -2147483648 4294967295 \
    9223372036854775807 18446744073709551615 1e-320 1e-30 1e-9 1e9 1e15 3e38 1e308 -1e308 1e999 \
    nan inf";
const LETTERS: &[&str] = &["é", "部", "\u{1F600}", "\u{FEFF}", "İ", "\0", "\r", "\n", "\"", "\\"];

/// Makes one change.
pub fn mutate(bytes: &mut Vec<u8>, random: &mut Random) {
    if bytes.is_empty() {
        return;
    }
    // Headers and counts come first, so the start gets more than its share.
    let reach = if random.below(5) == 0 { random.below(256) + 1 } else { usize::MAX };
    let at = random.below(bytes.len().min(reach));
    let around = &bytes[at.saturating_sub(16)..bytes.len().min(at + 16)];
    let is_text = around.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    match random.below(20) {
        0 => bytes.truncate(at),
        1 => drop(bytes.drain(span(bytes, at, random))),
        2 => {
            let copy = bytes[span(bytes, random.below(bytes.len()), random)].to_vec();
            overwrite(bytes, at, &copy);
        }
        3 | 4 => bytes[at] ^= 1 << random.below(8),
        _ if is_text => mutate_text(bytes, at, random),
        _ => mutate_binary(bytes, at, random),
    }
}

fn mutate_binary(bytes: &mut [u8], at: usize, random: &mut Random) {
    let mut value = match random.below(10) {
        0 | 1 => vec![bytes[at] ^ (1 << random.below(8))],
        2 => vec![random.below(256) as u8],
        3 => vec![bytes[at].wrapping_add(*random.pick(&[1, 255]))],
        4..=6 => random.pick(WHOLES).to_le_bytes().into(),
        7 => i64::from(*random.pick(WHOLES)).to_le_bytes().into(),
        8 => (*random.pick(REALS) as f32).to_le_bytes().into(),
        _ => random.pick(REALS).to_le_bytes().into(),
    };
    if random.below(4) == 0 {
        value.reverse();
    }
    overwrite(bytes, at, &value);
}

fn mutate_text(bytes: &mut Vec<u8>, at: usize, random: &mut Random) {
    let line = |at| run(bytes, at, |byte| byte != b'\n');
    let number = |from: usize| {
        let digit = bytes[from..].iter().position(u8::is_ascii_digit).map_or(from, |n| from + n);
        run(bytes, digit, |byte| b"0123456789+-.eE".contains(&byte))
    };
    let elsewhere = random.below(bytes.len());
    let (old, new) = match random.below(10) {
        0 => (line(at), Vec::new()),
        1 => (line(at), bytes[line(elsewhere)].to_vec()),
        2 => (line(at), [&bytes[line(at)], b"\n", &bytes[line(at)]].concat()),
        3 => (at..at, random.pick(LETTERS).as_bytes().to_vec()),
        4 | 5 => (number(at), bytes[number(elsewhere)].to_vec()),
        _ => {
            let numerals: Vec<&str> = NUMERALS.split(' ').collect();
            (number(at), random.pick(&numerals).as_bytes().to_vec())
        }
    };
    bytes.splice(old, new);
}

/// The bytes around `at` that belong together.
fn run(bytes: &[u8], at: usize, belongs: impl Fn(u8) -> bool) -> Range<usize> {
    let before = bytes[..at].iter().rev().take_while(|&&byte| belongs(byte)).count();
    at - before..at + bytes[at..].iter().take_while(|&&byte| belongs(byte)).count()
}

fn span(bytes: &[u8], at: usize, random: &mut Random) -> Range<usize> {
    let longest = 1 << random.below(8);
    at..bytes.len().min(at + 1 + random.below(longest))
}

fn overwrite(bytes: &mut [u8], at: usize, new: &[u8]) {
    bytes[at..].iter_mut().zip(new).for_each(|(old, new)| *old = *new);
}
