//! What every format of facetry builds on.
//!
//! | need | use |
//! |---|---|
//! | the bytes of a file | [`Input`]; [`Resolver`] for the files that it names |
//! | reading them | [`Cursor`], [`BitReader`], [`text`], [`compress`] |
//! | bounds on hostile input | [`Limits`], enforced through a [`Job`] |
//! | saying what went wrong | [`Error`] when work stops, [`Report`] when it goes on |
//! | writing | [`ByteWriter`], [`BitWriter`], and [`Output`] for whole files or none |
//! | the instructions of newer processors | [`cpu`] |

mod bits;
mod blocks;
mod buffer;
pub mod compress;
pub mod cpu;
mod cursor;
mod error;
mod file_name;
mod input;
mod job;
mod memory;
mod nesting;
mod output;
mod report;
mod resolve;
mod sets;
pub mod text;
mod threads;
mod unfinished;
mod writer;
mod xml;

pub use bits::{BitReader, BitWriter};
pub use buffer::Buffer;
pub use bytes::Bytes;
pub use cursor::{ByteOrder, Cursor, Scalar};
pub use error::{Error, ErrorKind, Place, Result, ResultExt};
pub use file_name::safe_file_name;
pub use input::Input;
pub use job::{Job, Limits, Progress};
#[doc(hidden)]
pub use memory::{allocation_may_fail, memory_in_use, memory_installed};
pub use nesting::Nesting;
pub use output::{Output, OutputFile};
pub use report::{Diagnostic, Report, Severity};
pub use resolve::{Resolver, Unresolved};
pub use sets::DisjointSets;
#[doc(hidden)]
pub use threads::{STACK_SIZE, lock};
pub use unfinished::discard_unfinished_outputs;
#[doc(hidden)]
pub use unfinished::end_by_signal;
pub use writer::ByteWriter;
pub use xml::escape_xml;
