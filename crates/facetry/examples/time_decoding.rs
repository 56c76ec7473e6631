//! Prints the seconds that a file's scene takes to decode on one thread and on two, in turns.
//!
//! It leaves out start-up, opening and writing, which `bench/` times through the program itself.

use std::error::Error;
use std::time::Instant;

const RUNS: usize = 40;

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: time_decoding FILE")?;
    let mut options = facetry::Options::default();
    options.geometry = facetry::Geometry::Mesh;
    let document = facetry::open(path, &options)?;
    let pool = |threads| rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pools = [pool(1)?, pool(2)?];
    for _ in 0..RUNS {
        for pool in &pools {
            let start = Instant::now();
            let _scene = pool.install(|| document.scene())?;
            print!("{} ", start.elapsed().as_secs_f64());
        }
        println!();
    }
    Ok(())
}
