//! The layouts of nodes in every schema that a stream may name without spelling it out.

pub(crate) mod kind;
mod types;

use std::borrow::Cow;

pub(crate) use self::types::is_in_base;
use self::types::{GEOMETRY, TYPES};

/// The schema that embedded schemas are differences from, and the one that we write.
pub(crate) const BASE: u32 = 13006;

/// The type of a field's values (F.2.1.3).
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Scalar {
    Byte,
    Char,
    Logical,
    Short,
    Unicode,
    Int,
    Pointer,
    /// So many reals that belong together: 1, an interval, a vector or a box.
    Reals(u8),
}

impl Scalar {
    pub(crate) fn from_letter(letter: u8) -> Option<Self> {
        Some(match letter {
            b'u' => Self::Byte,
            b'c' => Self::Char,
            b'l' => Self::Logical,
            b'n' => Self::Short,
            b'w' => Self::Unicode,
            b'd' | b't' => Self::Int,
            b'p' => Self::Pointer,
            b'f' => Self::Reals(1),
            b'i' => Self::Reals(2),
            b'v' | b'h' => Self::Reals(3),
            b'b' => Self::Reals(6),
            _ => return None,
        })
    }

    /// Numbers in one value.
    pub(crate) fn width(self) -> usize {
        match self {
            Self::Reals(count) => count.into(),
            _ => 1,
        }
    }
}

/// One transmitted field.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub(crate) name: Cow<'static, str>,
    pub(crate) scalar: Scalar,
    /// The number of values, or `None` if each node states it.
    pub(crate) count: Option<usize>,
}

/// One value of an embedded schema, kept so that a stream can be written again as it came.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Token(pub(crate) Scalar, pub(crate) f64);

/// The fields of one node type in one stream.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layout {
    pub(crate) kind: u16,
    pub(crate) name: Cow<'static, str>,
    pub(crate) fields: Vec<Field>,
    /// Where each field starts among a node's numbers.
    pub(crate) starts: Vec<usize>,
    /// Whether each node states a length, even one for a field that is not transmitted.
    pub(crate) variable: bool,
    /// The embedded schema of this type, if the stream has one.
    pub(crate) record: Vec<Token>,
}

impl Layout {
    pub(crate) fn new(kind: u16, name: Cow<'static, str>, fields: Vec<Field>) -> Self {
        let mut next = 0usize;
        let starts = fields.iter().map(|field| {
            let size = field.count.unwrap_or(0).saturating_mul(field.scalar.width());
            let start = next;
            next = next.saturating_add(size);
            start
        });
        let variable = fields.iter().any(|field| field.count.is_none());
        Self { kind, name, starts: starts.collect(), fields, variable, record: Vec::new() }
    }

    /// The layout of a type in a numbered schema.
    pub(crate) fn standard(kind: u16, schema: u32) -> Option<Self> {
        let &(_, name, fields) = TYPES.iter().find(|known| known.0 == kind)?;
        let present = words(fields).map(dated_field).filter(|(_, life)| life.contains(&schema));
        Some(Self::new(kind, name.into(), present.map(|(field, _)| field).collect()))
    }

    /// The numbers of a node that hold a field, given how many numbers the node has.
    pub(crate) fn span(&self, position: usize, total: usize) -> std::ops::Range<usize> {
        self.starts[position]..self.starts.get(position + 1).copied().unwrap_or(total)
    }

    pub(crate) fn position(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| field.name == name)
    }
}

/// One schema number for each layout that a type has had, nearest to `schema` first.
pub(crate) fn eras(kind: u16, schema: u32) -> Vec<u32> {
    let fields = TYPES.iter().filter(|known| known.0 == kind).flat_map(|known| words(known.2));
    let mut eras: Vec<u32> = fields.map(dated_field).flat_map(|(_, l)| [l.start, l.end]).collect();
    eras.retain(|&era| era != u32::MAX);
    eras.sort_by_key(|&era| (era.abs_diff(schema), era));
    eras.dedup();
    eras
}

fn words(fields: &'static str) -> impl Iterator<Item = &'static str> {
    fields.split(' ').flat_map(|word| if word == "G" { GEOMETRY } else { word }.split(' '))
}

/// A field of [`TYPES`], and the schemas that have it.
fn dated_field(word: &'static str) -> (Field, std::ops::Range<u32>) {
    let cut = |word: &'static str, mark: char| match word.split_once(mark) {
        Some((before, number)) => (before, number.parse().ok()),
        None => (word, None),
    };
    let (word, until) = cut(word, '<');
    let (word, since) = cut(word, '>');
    let (name, code) = word.split_once(':').unwrap_or((word, "p"));
    let scalar = Scalar::from_letter(code.as_bytes()[0]).unwrap_or(Scalar::Pointer);
    let count = (&code[1..] != "*").then(|| code[1..].parse().unwrap_or(1));
    (Field { name: name.into(), scalar, count }, since.unwrap_or(0)..until.unwrap_or(u32::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The counts are those that embedded schemas of these versions state.
    #[test]
    fn a_body_has_as_many_fields_as_each_schema_gives_it() {
        let counts = [BASE, 19008, 25001, 26105, 31001, 33103, 34101]
            .map(|schema| Layout::standard(kind::BODY, schema).unwrap().fields.len());
        assert_eq!(counts, [23, 27, 29, 30, 34, 35, 36]);
    }
}
