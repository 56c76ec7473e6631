//! The least and the greatest of many points.

use bytemuck::{Pod, pod_read_unaligned};
use facetry_base::cpu;

/// Numbers taken at a time: whole vectors, and whole points.
const LANES: usize = 48;

/// The range of each axis over points that lie without gaps, and whether any number is NaN.
///
/// The numbers are in the machine's byte order, and need not be aligned. NaN is passed over.
pub(crate) fn point_ranges<T>(bytes: &[u8]) -> ([[T; 2]; 3], bool)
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
            let mut ranges = [empty; 3];
            for (lane, (low, high)) in lows.into_iter().zip(highs).enumerate() {
                let range = &mut ranges[lane % 3];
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
                let found = point_ranges(bytemuck::cast_slice(&points));
                assert_eq!(found, ([[-1.0, x], [y, 2.0], [0f32; 2]], at % 2 == 1));
            }
        }
    }
}
