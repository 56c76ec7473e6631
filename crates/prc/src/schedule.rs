//! Sharing work of very different sizes among threads.

use std::cmp::Reverse;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

/// Does the work for each of `sizes`, given its place, and returns the results in order.
///
/// The largest goes first. So no thread starts on it when the others are nearly done, and the rest
/// reuse the memory that it needed.
pub(crate) fn largest_first<T: Send + Sync>(
    sizes: impl Iterator<Item = usize>,
    work: impl Fn(usize) -> T + Sync,
) -> Vec<T> {
    let mut order: Vec<(usize, usize)> = sizes.enumerate().collect();
    // Things of about one size keep their order, in which they lie in memory.
    order.sort_by_key(|&(_, size)| Reverse(size.max(1).ilog2()));
    let results: Vec<OnceLock<T>> = order.iter().map(|_| OnceLock::new()).collect();
    let taken = AtomicUsize::new(0);
    let workers = 0..rayon::current_num_threads().min(order.len());
    workers.into_par_iter().with_max_len(1).for_each(|_| {
        while let Some(&(place, _)) = order.get(taken.fetch_add(1, Ordering::Relaxed)) {
            results[place].get_or_init(|| work(place));
        }
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn results_keep_the_order_of_the_sizes() {
        assert_eq!(largest_first([3, 900, 0, 40].into_iter(), |place| place), [0, 1, 2, 3]);
    }
}
