//! GDSII streams.
//!
//! GDSII numbers its layers. Layer 7 with data type 2 is read as `L7D2`, and that name gives those
//! numbers back. Any other name is stored as a property of its layer's first element.

mod cells;
mod grid;
mod layers;
mod read;
mod record;
mod write;

pub use read::read;
pub use write::{WriteOptions, write};

/// The name of the cell that stands for the world.
const TOP_CELL: &str = "TOP";

/// The property that names a layer: its attribute number, and what its value starts with.
///
/// The numbers above it are reserved.
const NAME_PROPERTY: (i16, &str) = (125, "layer=");

/// Whether these bytes start like a GDSII stream.
pub fn detect(bytes: &[u8]) -> bool {
    matches!(bytes, [0, 6, record::HEADER, 2, ..])
}

/// The version that a stream states, such as `600`.
pub fn version(bytes: &[u8]) -> Option<String> {
    let number = bytes.get(4..).filter(|_| detect(bytes))?.first_chunk()?;
    Some(u16::from_be_bytes(*number).to_string())
}

/// Whether the world only places whole blocks as they are, which makes those the top cells.
fn only_places_top_cells(entities: &[crate::Entity]) -> bool {
    let is_plain =
        |placed: &crate::Instance| *placed == crate::Instance::new(placed.block, [0.0; 2]);
    !entities.is_empty() && entities.iter().all(|entity| entity.instance().is_some_and(is_plain))
}
