//! Looking up a file's elements, properties and segments by their ids.

use foldhash::HashMap;

use super::{AtomValue, LateLoaded, Node, NodeKind, Object, SceneGraph};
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

/// Places by id. Writers number their objects nearly in a row, so most need no map.
struct Places {
    in_row: Vec<u32>,
    others: HashMap<i32, u32>,
}

impl Places {
    const NONE: u32 = u32::MAX;

    /// `objects` is the number of all that share these ids.
    fn new(ids: impl Iterator<Item = (i32, usize)>, objects: usize) -> Self {
        let mut places =
            Self { in_row: vec![Self::NONE; objects + objects / 2], others: HashMap::default() };
        for (id, place) in ids {
            match places.in_row.get_mut(id as usize) {
                Some(known) if *known == Self::NONE => *known = place as u32,
                Some(_) => {}
                None => _ = places.others.entry(id).or_insert(place as u32),
            }
        }
        places
    }

    #[inline]
    fn get(&self, id: i32) -> Option<u32> {
        let place = self.in_row.get(id as usize).or_else(|| self.others.get(&id));
        place.copied().filter(|&place| place != Self::NONE)
    }
}

/// The ids of one file, resolved. Of two things with one id, the first counts.
pub(crate) struct Index<'a> {
    pub(crate) file: &'a File,
    elements: Places,
    atoms: Places,
    rows: Places,
    segments: HashMap<Guid, u32>,
}

impl<'a> Index<'a> {
    pub(crate) fn new(file: &'a File) -> Self {
        let SceneGraph { elements, atoms, property_table } = &file.graph;
        let objects = elements.len() + atoms.len();
        let wrapped = elements.iter().zip(0..).filter_map(|(element, at)| match &element.content {
            Object::Attribute(attribute) => Some((attribute.wrapped_id?, at)),
            _ => None,
        });
        Self {
            file,
            elements: Places::new(elements.iter().map(|it| it.id).zip(0..).chain(wrapped), objects),
            atoms: Places::new(atoms.iter().map(|it| it.id).zip(0..), objects),
            rows: Places::new(property_table.iter().map(|row| row.element).zip(0..), objects),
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
        self.elements.get(id)
    }

    pub(crate) fn element(&self, place: u32) -> &'a Element<Object> {
        &self.file.graph.elements[place as usize]
    }

    pub(crate) fn has_atom(&self, id: i32) -> bool {
        self.atoms.get(id).is_some()
    }

    /// The properties of an element. Pairs that name a missing atom occur, and are passed over.
    pub(crate) fn properties(&self, id: i32) -> impl Iterator<Item = (&'a str, &'a AtomValue)> {
        self.pairs(id).iter().filter_map(|&[key, value]| Some((self.key(key)?, self.atom(value)?)))
    }

    /// The late-loaded properties of an element.
    pub(crate) fn late_loaded(&self, id: i32) -> impl Iterator<Item = (&'a str, &'a LateLoaded)> {
        self.pairs(id).iter().filter_map(|&[key, value]| match self.atom(value)? {
            AtomValue::LateLoaded(target) => Some((self.key(key)?, target)),
            _ => None,
        })
    }

    /// The ids of the keys and values of an element's properties.
    pub(crate) fn pairs(&self, id: i32) -> &'a [[i32; 2]] {
        self.rows.get(id).map_or(&[], |at| &self.file.graph.property_table[at as usize].pairs)
    }

    #[inline]
    fn key(&self, id: i32) -> Option<&'a str> {
        self.atom(id)?.as_text()
    }

    #[inline]
    fn atom(&self, id: i32) -> Option<&'a AtomValue> {
        Some(&self.file.graph.atoms[self.atoms.get(id)? as usize].content.value)
    }

    /// The place among the file's segments of the one with this id, and that segment.
    pub(crate) fn segment(&self, id: Guid) -> Option<(u32, &'a Segment)> {
        self.segments.get(&id).map(|&at| (at, &self.file.segments[at as usize]))
    }
}
