//! The bit streams inside compressed sections, and their basic types (clauses 7.3 and 10).

mod arrays;
mod double;
mod double_codes;
mod field;
mod huffman;
mod reader;
mod widths;
mod writer;

pub(crate) use field::{Field, Tagged, choice, entity, record};
pub(crate) use reader::Reader;
pub(crate) use writer::Writer;

/// The bits that hold a value, at least one (10.1).
pub(crate) fn bits_for(value: u32) -> u32 {
    (value | 1).ilog2() + 1
}

#[cfg(test)]
mod tests;
