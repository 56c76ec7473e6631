//! Huffman-coded arrays (11.2). Unlike the stream around them, their bits run from the low end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use facetry_base::{Job, Result, invalid};

use super::bits_for;

/// Codes up to this long are found in one step.
const QUICK_BITS: u32 = 12;
const LONGEST_CODE: u32 = 32;
/// The bits that one look ahead gives.
const SURE_BITS: u32 = 56;

struct LowBits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl LowBits<'_> {
    /// At least 57 coming bits; zeros past the end.
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.position / 8..).unwrap_or_default();
        let word = rest.first_chunk().copied().unwrap_or_else(|| {
            let mut padded = [0; 8];
            padded[..rest.len()].copy_from_slice(rest);
            padded
        });
        u64::from_le_bytes(word) >> (self.position % 8)
    }

    #[inline(always)]
    fn take(&mut self, width: u32) -> Result<u32> {
        if width > 32 {
            return Err(invalid!("a Huffman table has a field of {width} bits"));
        }
        let value = self.peek() & ((1 << width) - 1);
        self.position += width as usize;
        self.check_end()?;
        Ok(value as u32)
    }

    fn check_end(&self) -> Result<()> {
        if self.position > self.bytes.len() * 8 {
            return Err(invalid!("a Huffman array ends early"));
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Leaf {
    /// The code, moved to the top of the word.
    code: u32,
    length: u8,
    value: u16,
}

fn read_leaves(bits: &mut LowBits, width: u32) -> Result<Vec<Leaf>> {
    let count = bits.take(width + 1)?;
    let length_width = bits.take(8)?;
    let mut leaves = Vec::with_capacity(count.min(1024) as usize);
    for _ in 0..count {
        let value = bits.take(width)? as u16;
        let length = bits.take(length_width)?;
        let code = u64::from(bits.take(length)?) << (LONGEST_CODE - length);
        leaves.push(Leaf { code: code as u32, length: length as u8, value });
    }
    Ok(leaves)
}

/// Decodes the words of an array whose values have `width` bits, at most 16.
pub(super) fn decode<T: Copy>(
    bytes: &[u8],
    width: u32,
    narrow: impl Fn(u16) -> T,
    job: &Job,
) -> Result<Vec<T>> {
    let mut bits = LowBits { bytes, position: 0 };
    let mut leaves = read_leaves(&mut bits, width)?;
    let count = bits.take(32)? as usize;
    if count > bytes.len() * 8 {
        return Err(invalid!("{count} symbols cannot be in {} bytes of Huffman code", bytes.len()));
    }
    let mut values = job.vec(count)?;
    if let [only] = leaves[..] {
        bits.position += count * usize::from(only.length);
        values.resize(count, narrow(only.value));
        return bits.check_end().map(|()| values);
    }

    let shortest = leaves.iter().filter(|leaf| leaf.length > 0).min_by_key(|leaf| leaf.length);
    let shortest = shortest.copied().unwrap_or_default();

    // A table larger than the array would cost more than it saves.
    let longest = leaves.iter().map(|leaf| leaf.length).max().unwrap_or(0);
    let quick_bits = u32::from(longest).min(QUICK_BITS).min(bits_for(count as u32) + 1);
    let mut quick = vec![(0u16, 0u8); 1 << quick_bits];
    leaves.retain(|leaf| {
        let is_short = u32::from(leaf.length) <= quick_bits;
        if is_short {
            let mut place = leaf.code.reverse_bits() as usize;
            while let Some(entry) = quick.get_mut(place) {
                (*entry, place) = ((leaf.value, leaf.length), place + (1 << leaf.length));
            }
        }
        !is_short
    });
    leaves.sort_unstable();

    // Padding, and the faces of neighbouring triangles, are long runs of the commonest value.
    let Leaf { code, length, value: commonest } = shortest;
    let code = u64::from(code.reverse_bits());
    let repeats = SURE_BITS.checked_div(length.into()).unwrap_or(0) as usize;
    let run_bits = repeats * usize::from(length);
    let run = (0..repeats).fold(0, |run, _| run << length | code);

    values.resize(count, narrow(commonest));
    let (mut rest, mask) = (&mut values[..], quick.len() - 1);
    let at_once = (SURE_BITS / quick_bits.max(1)) as usize;
    while !rest.is_empty() {
        let mut ahead = bits.peek();
        let mut done = 0;
        if ahead & ((1 << run_bits) - 1) == run && (1..=rest.len()).contains(&repeats) {
            (done, bits.position) = (repeats, bits.position + run_bits);
        } else {
            for slot in rest.iter_mut().take(at_once) {
                let (value, length) = quick[ahead as usize & mask];
                done += 1;
                if length == 0 {
                    let leaf = find_long(&leaves, (bits.peek() as u32).reverse_bits())?;
                    *slot = narrow(leaf.value);
                    bits.position += usize::from(leaf.length);
                    break;
                }
                *slot = narrow(value);
                ahead >>= length;
                bits.position += usize::from(length);
            }
        }
        rest = &mut rest[done..];
    }
    bits.check_end().map(|()| values)
}

fn find_long(sorted: &[Leaf], ahead: u32) -> Result<Leaf> {
    let nearest = sorted[..sorted.partition_point(|leaf| leaf.code <= ahead)].last().copied();
    nearest
        .filter(|leaf| (leaf.code ^ ahead).leading_zeros() >= leaf.length.into())
        .ok_or_else(|| invalid!("a Huffman array holds a code that its table lacks"))
}

/// The words of an encoded array, and how many bits of them are used.
#[derive(Default)]
pub(super) struct Encoded {
    pub(super) words: Vec<u32>,
    pub(super) bits: usize,
}

impl Encoded {
    #[inline]
    fn put(&mut self, value: u32, width: u32) {
        let used = self.bits % 32;
        let moved = u64::from(value) << used;
        match self.words.last_mut() {
            Some(last) if used != 0 => *last |= moved as u32,
            _ => self.words.push(moved as u32),
        }
        if used + width as usize > 32 {
            self.words.push((moved >> 32) as u32);
        }
        self.bits += width as usize;
    }
}

/// Encodes the low `width` bits of each value. There must be at least one.
pub(super) fn encode<T: Copy + Into<u16>>(values: &[T], width: u32) -> Encoded {
    let symbol = |value: T| usize::from(value.into()) & ((1 << width) - 1);
    let mut counts = vec![0u64; values.iter().map(|&value| symbol(value) + 1).max().unwrap_or(0)];
    values.iter().for_each(|&value| counts[symbol(value)] += 1);
    let used: Vec<usize> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
    let codes = make_codes(used.iter().map(|&symbol| counts[symbol]).collect());
    let length_width = bits_for(codes.iter().map(|code| code.1).max().unwrap_or(1));

    let mut out = Encoded::default();
    out.put(used.len() as u32, width + 1);
    out.put(length_width, 8);
    let mut reversed = vec![(0, 0); counts.len()];
    for (&symbol, &(code, length)) in used.iter().zip(&codes) {
        out.put(symbol as u32, width);
        out.put(length, length_width);
        out.put(code, length);
        reversed[symbol] = (code.reverse_bits() >> (32 - length), length);
    }
    out.put(values.len() as u32, 32);
    for &value in values {
        let (code, length) = reversed[symbol(value)];
        out.put(code, length);
    }
    out
}

/// A code and its length for each weight. Acrobat wants every code to start with a 1, the root.
fn make_codes(mut weights: Vec<u64>) -> Vec<(u32, u32)> {
    loop {
        let mut waiting: BinaryHeap<_> = weights.iter().copied().zip(0..).map(Reverse).collect();
        let mut joins = Vec::new();
        while let (Some(Reverse(a)), Some(Reverse(b))) = (waiting.pop(), waiting.pop()) {
            waiting.push(Reverse((a.0 + b.0, weights.len() + joins.len())));
            joins.push([a.1, b.1]);
        }
        let mut codes = vec![(1u32, 1); weights.len() + joins.len()];
        for (join, children) in joins.iter().enumerate().rev() {
            let (code, length) = codes[weights.len() + join];
            codes[children[0]] = (code << 1, length + 1);
            codes[children[1]] = (code << 1 | 1, length + 1);
        }
        codes.truncate(weights.len());
        if codes.iter().all(|code| code.1 < LONGEST_CODE) {
            return codes;
        }
        weights.iter_mut().for_each(|weight| *weight = weight.div_ceil(2));
    }
}
