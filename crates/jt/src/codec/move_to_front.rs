//! The move-to-front codec of the third generation: values by their place among recent ones.

use facetry_base::{Result, cpu, invalid};

pub(super) const WINDOW: usize = 16;
/// The offset that takes the next new value.
const NEW: i32 = -1;

/// Turns offsets into values, in place.
pub(super) fn decode(new_values: &[i32], offsets: &mut [i32]) -> Result<()> {
    let mut new_values = new_values.iter();
    let (mut recent, mut length) = ([0; WINDOW], 0);
    for item in offsets {
        let (value, place) = match usize::try_from(*item) {
            Ok(place) if place < length => (recent[place], place),
            _ if *item == NEW => {
                length = WINDOW.min(length + 1);
                let value = new_values.next();
                (
                    *value.ok_or_else(|| invalid!("a move-to-front packet has too few values"))?,
                    WINDOW - 1,
                )
            }
            _ => return Err(invalid!("{item} is not a move-to-front offset")),
        };
        recent = moved_to_front(&recent, value, place);
        *item = value;
    }
    Ok(())
}

/// The positions of the new values, and an offset for each value.
///
/// Values come as their places among `variety` different ones. An offset is the number of different
/// values since the last equal one, which the bits of one word count without a search. A value
/// that is more than 64 changes back is sent anew.
pub(super) fn encode(places: &[u32], variety: usize) -> (Vec<u32>, Vec<i32>) {
    let (mut positions, mut offsets) = (vec![0; places.len()], vec![0; places.len()]);
    let mut last_seen = vec![0u32; variety];
    let count = cpu::tuned(
        #[inline(always)]
        || {
            // Bit n says that the value of n changes ago has not come again since.
            let (mut latest, mut changes, mut before, mut count) = (0u64, 64, u32::MAX, 0);
            for (at, (&place, offset)) in places.iter().zip(&mut offsets).enumerate() {
                let age = changes - last_seen[place as usize];
                let own = 1u64.unbounded_shl(age);
                let rank = (latest & own.wrapping_sub(1)).count_ones();
                let is_new = (own == 0) | (rank >= WINDOW as u32);
                *offset = std::hint::select_unpredictable(is_new, NEW, rank as i32);
                positions[count] = at as u32;
                count += usize::from(is_new);
                let change = u32::from(place != std::mem::replace(&mut before, place));
                (latest, changes) = ((latest & !own) << change | 1, changes + change);
                last_seen[place as usize] = changes;
            }
            count
        },
    );
    positions.truncate(count);
    (positions, offsets)
}

/// Written without a branch or a copy of varying length, so that it is vectorised.
#[inline(always)]
fn moved_to_front(recent: &[i32; WINDOW], value: i32, place: usize) -> [i32; WINDOW] {
    let shifted: [i32; WINDOW] =
        std::array::from_fn(|at| if at == 0 { value } else { recent[at - 1] });
    std::array::from_fn(|at| if at as i32 <= place as i32 { shifted[at] } else { recent[at] })
}
