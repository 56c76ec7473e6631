//! Looking up a file's elements, properties and segments by their ids.

use foldhash::HashMap;

use super::{Atom, AtomValue, LateLoaded, Node, NodeKind, Object};
use crate::{Element, File, Guid, Segment};

/// Property keys with a meaning of their own (13.8).
pub(crate) mod keys {
    pub(crate) const NAME: &str = "JT_PROP_NAME";
    pub(crate) const UNITS: &str = "JT_PROP_MEASUREMENT_UNITS";
    pub(crate) const SHAPE: &str = "JT_LLPROP_SHAPEIMPL";
    pub(crate) const META_DATA: &str = "JT_LLPROP_METADATA";
    pub(crate) const PMI: &str = "JT_LLPROP_PMI";
    pub(crate) const XT_BREP: &str = "JT_LLPROP_XTBREP";
    pub(crate) const BREP_KIND: &str = "JT_PROP_ORIGINATING_BREPTYPE";
    /// Ends the key of a property that viewers show (13.8.1.1.1).
    pub(crate) const VISIBLE: &str = "::";
}

/// Atoms by their ids. Writers number them in a row, and then no map is needed for the many.
struct Atoms<'a> {
    in_order: &'a [Element<Atom>],
    out_of_order: HashMap<i32, &'a Atom>,
}

impl<'a> Atoms<'a> {
    fn new(in_order: &'a [Element<Atom>]) -> Self {
        let mut atoms = Self { in_order, out_of_order: HashMap::default() };
        let others = in_order.iter().rev().filter(|atom| atoms.get(atom.id).is_none());
        atoms.out_of_order = others.map(|atom| (atom.id, &atom.content)).collect();
        atoms
    }

    #[inline]
    fn get(&self, id: i32) -> Option<&'a Atom> {
        let guess = self.in_order.get(id.wrapping_sub(self.in_order.first()?.id) as usize);
        guess
            .filter(|atom| atom.id == id)
            .map(|atom| &atom.content)
            .or_else(|| self.out_of_order.get(&id).copied())
    }
}

/// The ids of one file, resolved. Of two things with one id, the first counts.
pub(crate) struct Index<'a> {
    pub(crate) file: &'a File,
    elements: HashMap<i32, u32>,
    atoms: Atoms<'a>,
    rows: HashMap<i32, &'a [[i32; 2]]>,
    segments: HashMap<Guid, u32>,
}

impl<'a> Index<'a> {
    pub(crate) fn new(file: &'a File) -> Self {
        let graph = &file.graph;
        let mut elements: HashMap<i32, u32> =
            graph.elements.iter().enumerate().rev().map(|(at, e)| (e.id, at as u32)).collect();
        for (at, element) in graph.elements.iter().enumerate() {
            if let Object::Attribute(attribute) = &element.content {
                attribute.wrapped_id.map(|id| elements.entry(id).or_insert(at as u32));
            }
        }
        Self {
            file,
            elements,
            atoms: Atoms::new(&graph.atoms),
            rows: graph.property_table.iter().rev().map(|r| (r.element, &r.pairs[..])).collect(),
            segments: file
                .segments
                .iter()
                .enumerate()
                .rev()
                .map(|(at, s)| (s.id, at as u32))
                .collect(),
        }
    }

    /// The place of the root among the elements: the first partition, or else the first node.
    pub(crate) fn root(&self) -> Option<u32> {
        let is_partition = |node: &Node| matches!(node.kind, NodeKind::Partition(_));
        let partition = self.nodes().find(|(_, _, node)| is_partition(node));
        partition.or_else(|| self.nodes().next()).map(|(at, ..)| at)
    }

    /// Every node, with its place among the elements and its id.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = (u32, i32, &'a Node)> + use<'a> {
        self.file.graph.elements.iter().enumerate().filter_map(|(at, element)| {
            match &element.content {
                Object::Node(node) => Some((at as u32, element.id, node)),
                _ => None,
            }
        })
    }

    /// The place among the elements of the one with this id.
    pub(crate) fn place_of(&self, id: i32) -> Option<u32> {
        self.elements.get(&id).copied()
    }

    pub(crate) fn element(&self, place: u32) -> &'a Element<Object> {
        &self.file.graph.elements[place as usize]
    }

    pub(crate) fn has_atom(&self, id: i32) -> bool {
        self.atoms.get(id).is_some()
    }

    /// The properties of an element. Pairs that name a missing atom occur, and are passed over.
    pub(crate) fn properties(&self, id: i32) -> impl Iterator<Item = (&'a str, &'a AtomValue)> {
        self.rows.get(&id).copied().unwrap_or_default().iter().filter_map(|[key, value]| {
            Some((self.atoms.get(*key)?.value.as_text()?, &self.atoms.get(*value)?.value))
        })
    }

    /// The late-loaded properties of an element.
    pub(crate) fn late_loaded(&self, id: i32) -> impl Iterator<Item = (&'a str, &'a LateLoaded)> {
        self.properties(id).filter_map(|(key, value)| match value {
            AtomValue::LateLoaded(target) => Some((key, target)),
            _ => None,
        })
    }

    /// The place among the file's segments of the one with this id, and that segment.
    pub(crate) fn segment(&self, id: Guid) -> Option<(u32, &'a Segment)> {
        self.segments.get(&id).map(|&at| (at, &self.file.segments[at as usize]))
    }
}
