//! Decoding sixteen packets at a time with AVX-512, one in each lane.
//!
//! A table has a cell for each of its counts, so one load finds a symbol. Floats do the divisions.
//! All functions enable the same features, and the loops pass no closure, since the compiler
//! would otherwise not inline them.

mod arena;
mod escapes;
mod lanes;
mod scale;

use facetry_base::cpu;

use self::arena::{Arena, GREATEST_SIZE, IDLE, Start};
pub(super) use self::escapes::fill_some_escapes;
use self::lanes::Lanes;
use self::scale::GREATEST_TOTAL;
use super::Stream;

const LANES: usize = 16;
/// The relative times of a step, and without vectors of a symbol and of one in a run.
const STEP_COST: usize = 12;
const SYMBOL_COST: usize = 3;
const RUN_COST: usize = 1;

/// Decodes and removes the streams for which that pays. They come longest first.
///
/// Says whether each ended where it should.
pub(super) fn decode_some(streams: &mut Vec<&mut Stream<'_>>) -> bool {
    let fits = |it: &Stream<'_>| it.counts.total <= GREATEST_TOTAL.min(2 * it.values.len() as u64);
    let steps = best_steps(streams.iter().map(|stream| &**stream).filter(|stream| fits(stream)));
    let suits = |stream: &Stream<'_>| stream.values.len() <= steps && fits(stream);
    let suitable = || streams.iter().filter(|stream| suits(stream));
    let cells: usize = suitable().map(|stream| stream.counts.total as usize).sum();
    let words: usize = suitable().map(|stream| stream.text.words().len() + 2).sum();
    if !cpu::has_avx512_bytes() || steps == 0 || cells.max(words) > GREATEST_SIZE {
        return true;
    }
    let chosen = streams.extract_if(.., |stream| suits(stream)).collect();
    // SAFETY: the processor has the features that the function is compiled for, as just checked.
    #[allow(unsafe_code)]
    unsafe {
        decode(Arena::with_capacity(cells, words), chosen)
    }
}

/// The length of the longest stream to take. A few longer ones would leave most lanes idle.
fn best_steps<'a>(longest_first: impl DoubleEndedIterator<Item = &'a Stream<'a>>) -> usize {
    let (mut saved, mut best) = (0, (0, 0));
    for Stream { counts, values, .. } in longest_first.rev() {
        saved += values.len() * if counts.dominant.is_some() { RUN_COST } else { SYMBOL_COST };
        let gain = saved.saturating_sub(STEP_COST * values.len());
        best = if gain > best.0 { (gain, values.len()) } else { best };
    }
    best.1
}

#[target_feature(enable = "avx512bw,avx512cd,avx512vbmi2,popcnt")]
fn decode(mut arena: Arena, streams: Vec<&mut Stream<'_>>) -> bool {
    let mut starts = Vec::with_capacity(streams.len());
    for stream in &streams {
        starts.push(arena.add(stream));
    }
    let (mut waiting, mut ends_exactly) = (starts.into_iter().zip(streams), true);
    let (mut lanes, mut running) = (Lanes::default(), [const { None }; LANES]);
    loop {
        for (lane, current) in running.iter_mut().enumerate() {
            if lanes.left[lane] == 0 {
                let end = |start: Start| (lanes.position[lane] - start.first_bit) as usize;
                let ended = std::mem::replace(current, waiting.next());
                ends_exactly &= ended.is_none_or(|(start, stream)| stream.ends_at(end(start)));
                let (start, count) =
                    current.as_ref().map_or((IDLE, 0), |it| (it.0, it.1.values.len()));
                lanes.begin(lane, start, count);
            }
        }
        if running.iter().all(Option::is_none) {
            return ends_exactly;
        }
        let mut rests = std::array::from_fn::<&mut [i32], LANES, _>(|_| &mut []);
        for ((rest, current), &left) in rests.iter_mut().zip(&mut running).zip(&lanes.left) {
            if let Some((_, Stream { values, .. })) = current {
                let done = values.len() - left as usize;
                *rest = &mut values[done..];
            }
        }
        let shortest = lanes.left.into_iter().filter(|&left| left > 0).min().unwrap_or(0);
        lanes.run(&arena, shortest.div_ceil(LANES as u32), rests);
    }
}
