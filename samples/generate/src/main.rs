//! Makes the files in `samples/`: `cargo run -p facetry-samples --example make [FOLDER]`.

mod annotated;
mod jt;
mod mem;
mod mme;
mod mmpld;
mod prc;
mod xt;

use std::path::{Path, PathBuf};

use facetry::Result;

/// Writes one sample to the path that it is given.
type Maker = fn(&Path) -> Result<()>;

const SAMPLES: &[(&str, Maker)] = &[
    ("assembly.jt", jt::make),
    ("bearing.x_t", xt::bearing),
    ("block.jt", annotated::make),
    ("device.mem", mem::make),
    ("diamond.mme", mme::make),
    ("drop.mmpld", mmpld::make),
    ("flange.pdf", prc::compressed),
    ("flange.prc", prc::plain),
];

fn main() -> Result<()> {
    let folder = std::env::args_os().nth(1).map(PathBuf::from);
    let folder = folder.unwrap_or_else(|| Path::new(env!("CARGO_MANIFEST_DIR")).join(".."));
    SAMPLES.iter().try_for_each(|(name, make)| make(&folder.join(name)))
}
