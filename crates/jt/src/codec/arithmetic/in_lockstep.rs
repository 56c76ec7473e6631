//! Decoding a few packets in turns, on any processor.

use facetry_base::cpu;

use super::decoder::{Decoder, Tables};
use super::{Model, Stream, Symbol};

/// More lanes than this no longer fit the registers.
const LANES: usize = 3;
/// Symbols between refills. So many rarely take all bits that one gives.
const SYMBOLS_A_REFILL: usize = 8;

struct Lane<'a> {
    decoder: Decoder<'a>,
    tables: Tables<'a>,
    /// The values that are still to come.
    rest: &'a mut [i32],
}

/// Says whether each stream ended where it should.
pub(super) fn decode(mut streams: Vec<&mut Stream<'_>>) -> bool {
    let model = |it: &&mut Stream<'_>| Model::with(&it.entries, it.counts, it.values.len());
    let models: Vec<_> = streams.iter().map(model).collect();
    let (mut lanes, mut ends) = (Vec::new(), vec![0; models.len()]);
    for (number, (stream, model)) in streams.iter_mut().zip(&models).enumerate() {
        let (decoder, tables) = (Decoder::new(stream.text.bits()), model.tables());
        let lane = Lane { decoder, tables, rest: &mut stream.values };
        match stream.counts.dominant {
            Some(dominant) => ends[number] = lane.decode_runs(model.symbols[dominant]),
            None => lanes.push((number, lane)),
        }
        if lanes.len() == LANES {
            finish_shortest(&mut lanes, &mut ends);
        }
    }
    while !lanes.is_empty() {
        finish_shortest(&mut lanes, &mut ends);
    }
    drop(lanes);
    streams.iter().zip(ends).all(|(stream, end)| stream.ends_at(end))
}

/// Each lane comes with its place in `ends`.
fn finish_shortest(lanes: &mut Vec<(usize, Lane<'_>)>, ends: &mut [usize]) {
    match &mut lanes[..] {
        [(_, a), (_, b), (_, c)] => decode_in_lockstep([a, b, c]),
        [(_, a), (_, b)] => decode_in_lockstep([a, b]),
        others => others.iter_mut().for_each(|(_, lane)| decode_in_lockstep([lane])),
    }
    for (number, lane) in lanes.extract_if(.., |(_, lane)| lane.rest.is_empty()) {
        ends[number] = lane.decoder.position();
    }
}

fn decode_in_lockstep<const N: usize>(mut lanes: [&mut Lane<'_>; N]) {
    let count = lanes.iter().map(|lane| lane.rest.len()).min().unwrap_or(0);
    let work = lanes.each_mut().map(|Lane { decoder, tables, rest }| {
        (*decoder, *tables, rest.split_off_mut(..count).unwrap_or_default())
    });
    let decoders = cpu::tuned(
        #[inline(always)]
        move || {
            // A local copy, which the compiler may keep in registers.
            let mut work =
                work.map(|(decoder, tables, values)| (decoder, tables, &mut values[..count]));
            for at in 0..count {
                if at % SYMBOLS_A_REFILL == 0 {
                    work.iter_mut().for_each(|(decoder, ..)| decoder.refill());
                }
                // Spelt out, as the compiler does not unroll so long a body.
                step(work.get_mut(0), at);
                step(work.get_mut(1), at);
                step(work.get_mut(2), at);
            }
            work.map(|(decoder, ..)| decoder)
        },
    );
    lanes.into_iter().zip(decoders).for_each(|(lane, decoder)| lane.decoder = decoder);
}

#[inline(always)]
fn step(lane: Option<&mut (Decoder<'_>, Tables<'_>, &mut [i32])>, at: usize) {
    if let Some((decoder, tables, values)) = lane {
        values[at] = decoder.next(*tables).value;
    }
}

impl Lane<'_> {
    /// For a symbol that is nearly all that occurs. Gives the bits that the code took.
    fn decode_runs(self, usual: Symbol) -> usize {
        let Self { mut decoder, tables, rest: values } = self;
        cpu::tuned(
            #[inline(always)]
            move || {
                values.fill(usual.value);
                let mut at = decoder.skip_run(&usual, values.len());
                while at < values.len() {
                    values[at] = decoder.next(tables).value;
                    at += 1 + decoder.skip_run(&usual, values.len() - at - 1);
                }
                decoder.position()
            },
        )
    }
}
