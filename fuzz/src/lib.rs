//! Ties the harness to libFuzzer.

use std::path::Path;

pub use facetry_fuzz_harness as harness;
use harness::{Random, Target};
pub use libfuzzer_sys;

/// Makes this program the fuzzer of the [`Target`] that has its name.
#[macro_export]
macro_rules! target {
    () => {
        $crate::libfuzzer_sys::fuzz_target!(|input: &[u8]| {
            $crate::run(env!("CARGO_BIN_NAME"), input)
        });
        $crate::libfuzzer_sys::fuzz_mutator!(|data: &mut [u8],
                                              size: usize,
                                              most: usize,
                                              seed: u32| {
            $crate::mutate(data, size, most, seed)
        });
    };
}

/// Runs one input. If `FACETRY_FINDINGS` names a folder, a panic is kept there and fuzzing goes on,
/// which saves reading the corpus again after each one.
pub fn run(name: &str, input: &[u8]) {
    let target = Target::named(name).expect("the harness has a target of this name");
    let Some(folder) = std::env::var_os("FACETRY_FINDINGS") else {
        return target.run_one_job(input);
    };
    if let Err(panic) = harness::catch(|| target.run_one_job(input)) {
        let path = Path::new(&folder).join(format!("panic-{}", panic.place.replace('/', "-")));
        if !path.metadata().is_ok_and(|kept| kept.len() <= input.len() as u64) {
            std::fs::write(path, input).expect("the folder of findings takes files");
        }
    }
}

/// Alternates between libFuzzer's mutations and ours, which know of counts, reals and lines.
pub fn mutate(data: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    if seed.is_multiple_of(2) {
        return libfuzzer_sys::fuzzer_mutate(data, size, most);
    }
    let mut bytes = data[..size].to_vec();
    harness::mutate(&mut bytes, &mut Random::new(seed.into()));
    bytes.truncate(most);
    data[..bytes.len()].copy_from_slice(&bytes);
    bytes.len()
}
