//! Names and numbers in files, for the formats that are built on this crate.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use facetry_base::Report;

use crate::{Block, BlockId, Layer, LayerId, Layout};

/// Writes a number with the fewest digits that read back exactly, and no exponent.
///
/// One that has overflowed on its way here is refused, since no reader would take it.
pub fn write_number(out: &mut impl Write, value: f64) -> io::Result<()> {
    if !value.is_finite() {
        let error = facetry_base::invalid!("a size or a position is too large to be written");
        return Err(io::Error::other(error.with_hint("look for a wrong scale or coordinate")));
    }
    // Adding 0.0 makes -0.0 into 0.0.
    let (value, mut buffer) = (value + 0.0, zmij::Buffer::new());
    match buffer.format(value) {
        text if text.contains('e') => write!(out, "{value}"),
        text => out.write_all(text.as_bytes()),
    }
}

/// The most whole letters from the start of a text that fit in `bytes`.
pub(crate) fn cut(text: &str, bytes: usize) -> &str {
    (0..=bytes.min(text.len())).rev().find_map(|end| text.get(..end)).unwrap_or_default()
}

/// Hands out names that a format allows, and that differ from each other.
#[derive(Debug)]
pub struct Namer {
    what: &'static str,
    allows: fn(char) -> bool,
    ignores_case: bool,
    taken: HashSet<String>,
    last_suffixes: HashMap<String, u64>,
}

impl Namer {
    /// The most letters that DXF allows, less room for a suffix.
    const LONGEST: usize = 240;

    /// A namer for things of one kind, such as "block".
    pub fn new(what: &'static str, allows: fn(char) -> bool, ignores_case: bool) -> Self {
        Self { what, allows, ignores_case, taken: HashSet::new(), last_suffixes: HashMap::new() }
    }

    /// The nearest free name. A change of letters is reported.
    pub fn name(&mut self, wanted: &str, report: &mut Report) -> String {
        let letters = wanted.trim().chars().take(Self::LONGEST);
        let mut stem: String = letters.map(|c| if (self.allows)(c) { c } else { '_' }).collect();
        if stem.is_empty() {
            stem.push('_');
        }
        if stem != wanted {
            report
                .warn("layout.renamed", format!("{} {wanted:?} is written as {stem:?}", self.what));
        }
        let key = |name: &str| if self.ignores_case { name.to_uppercase() } else { name.into() };
        let mut name = stem.clone();
        while !self.taken.insert(key(&name)) {
            let suffix = self.last_suffixes.entry(key(&stem)).or_insert(1);
            *suffix += 1;
            name = format!("{stem}_{suffix}");
        }
        name
    }
}

/// Finds layers and blocks by name in any letter case, in constant time, for readers.
#[derive(Debug, Default)]
pub struct NameIndex {
    layers: HashMap<String, LayerId>,
    last_layer: Option<(String, LayerId)>,
    blocks: HashMap<String, BlockId>,
    last_block: Option<BlockId>,
}

impl NameIndex {
    /// The layer of this name, which is added if there is none.
    pub fn layer(&mut self, layout: &mut Layout, name: &str) -> LayerId {
        let (last_name, id) = self.last_layer.get_or_insert((String::new(), LayerId(u32::MAX)));
        if last_name != name || id.0 == u32::MAX {
            let entry = self.layers.entry(name.to_uppercase());
            *id = *entry.or_insert_with(|| layout.add_layer(Layer::named(name)));
            name.clone_into(last_name);
        }
        *id
    }

    /// The block of this name, which is added empty if there is none.
    pub fn block(&mut self, layout: &mut Layout, name: &str) -> BlockId {
        if let Some(id) = self.last_block.filter(|&id| layout[id].name == name) {
            return id;
        }
        let entry = self.blocks.entry(name.to_uppercase());
        *self.last_block.insert(*entry.or_insert_with(|| layout.add_block(Block::named(name))))
    }
}
