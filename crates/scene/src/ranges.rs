//! The least and the greatest of each place in many rows of floats.

use bytemuck::{Pod, pod_read_unaligned};
use facetry_base::cpu;

/// The range of each of `WIDTH` places in rows without gaps, and whether any number is NaN.
///
/// `LANES` numbers are taken at a time, which must be whole rows and should be whole vectors.
/// The numbers are in the machine's byte order, and need not be aligned. NaN is passed over.
pub(crate) fn row_ranges<T, const WIDTH: usize, const LANES: usize>(
    bytes: &[u8],
) -> ([[T; 2]; WIDTH], bool)
where
    T: Pod + PartialOrd + From<f32>,
{
    let empty = [f32::INFINITY, f32::NEG_INFINITY].map(T::from);
    cpu::widest(
        #[inline(always)]
        || {
            let ([mut lows, mut highs], mut nans) = (empty.map(|end| [end; LANES]), [0u32; LANES]);
            let mut blocks = bytes.chunks_exact(size_of::<[T; LANES]>());
            for block in &mut blocks {
                for lane in 0..LANES {
                    let value: T =
                        pod_read_unaligned(&block[lane * size_of::<T>()..][..size_of::<T>()]);
                    nans[lane] |= include(&mut lows[lane], &mut highs[lane], value);
                }
            }
            for (lane, value) in blocks.remainder().chunks_exact(size_of::<T>()).enumerate() {
                nans[lane] |= include(&mut lows[lane], &mut highs[lane], pod_read_unaligned(value));
            }
            let mut ranges = [empty; WIDTH];
            for (lane, (low, high)) in lows.into_iter().zip(highs).enumerate() {
                let range = &mut ranges[lane % WIDTH];
                range[0] = if low < range[0] { low } else { range[0] };
                range[1] = if high > range[1] { high } else { range[1] };
            }
            (ranges, nans != [0; LANES])
        },
    )
}

/// Gives 1 for NaN.
#[inline(always)]
fn include<T: Copy + PartialOrd>(low: &mut T, high: &mut T, value: T) -> u32 {
    *low = if value < *low { value } else { *low };
    *high = if value > *high { value } else { *high };
    value.partial_cmp(&value).is_none().into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_row_counts_for_its_own_components() {
        for rows in 1..40 {
            for at in 0..rows {
                let mut points = vec![[0f32; 3]; rows];
                points[at] = [-1.0, 2.0, if at % 2 == 0 { 0.0 } else { f32::NAN }];
                let [x, y] = if rows == 1 { [-1.0, 2.0] } else { [0.0; 2] };
                let found = row_ranges::<_, 3, 48>(bytemuck::cast_slice(&points));
                assert_eq!(found, ([[-1.0, x], [y, 2.0], [0f32; 2]], at % 2 == 1));
            }
        }
    }
}
