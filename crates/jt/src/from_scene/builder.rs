//! Putting one file's scene graph together, children before their parents.

use facetry_scene::{Bounds, Property, Transform, Value};
use foldhash::{HashMap, HashSet};

use crate::graph::{
    Atom, AtomValue, Attribute, AttributeKind, LateLoaded, Node, NodeKind, Object, Partition,
    PropertyRow, SceneGraph, Totals, keys,
};
use crate::{Element, File, Guid, Header, Segment};

/// Properties that describe segments of the file that they came from.
const STALE_KEYS: [&str; 4] =
    [keys::UNITS, "JT_PROP_ORIGINATING_BREPTYPE", "JT_PMI_CONTENT_HINT", "_nTrisLODs"];

/// What a node adds to the totals of its file.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    bounds: Bounds,
    area: f64,
    /// The least and the most vertices, nodes and polygons.
    counts: [[i32; 2]; 3],
}

impl Extent {
    pub(super) fn of(totals: &Totals) -> Self {
        let [min, max] = totals.bounds.map(|corner| corner.map(f64::from));
        let counts = [totals.vertices, totals.nodes, totals.polygons];
        Self { bounds: Bounds { min, max }, area: totals.area.into(), counts }
    }

    pub(super) fn plus(mut self, other: Self) -> Self {
        self.bounds.merge(&other.bounds);
        for (count, more) in
            self.counts.as_flattened_mut().iter_mut().zip(other.counts.as_flattened())
        {
            *count = count.saturating_add(*more);
        }
        Self { area: self.area + other.area, ..self }
    }

    /// With the least counts of the coarsest level of detail.
    pub(super) fn down_to(mut self, coarsest: Self) -> Self {
        self.counts.iter_mut().zip(coarsest.counts).for_each(|(own, coarse)| own[0] = coarse[0]);
        self
    }

    fn placed(mut self, transform: &Transform) -> Self {
        self.bounds = self.bounds.transformed(transform);
        self.area *= transform.determinant().abs().powf(2.0 / 3.0);
        self.counts[1] = self.counts[1].map(|nodes| nodes.saturating_add(1));
        self
    }

    fn totals(self) -> Totals {
        let bounds = if self.bounds.is_empty() { [[0.0; 3]; 2] } else { self.bounds.into() };
        let [vertices, nodes, polygons] = self.counts;
        Totals {
            bounds: bounds.map(|corner| corner.map(|x| x as f32)),
            area: self.area as f32,
            vertices,
            nodes,
            polygons,
        }
    }
}

/// A node that is in the graph.
#[derive(Clone, Copy)]
pub(super) struct Added {
    pub(super) id: i32,
    pub(super) extent: Extent,
}

/// A node that is not in the graph yet.
pub(super) struct Draft {
    pub(super) node: Node,
    pub(super) transform: Transform,
    /// Before the transform.
    pub(super) extent: Extent,
    pub(super) properties: Vec<[i32; 2]>,
}

impl Draft {
    pub(super) fn new(kind: NodeKind, children: &[Added]) -> Self {
        let extent = children.iter().fold(Extent::default(), |sum, child| sum.plus(child.extent));
        let node = Node::new(kind, children.iter().map(|child| child.id).collect());
        Self { node, transform: Transform::IDENTITY, extent, properties: Vec::new() }
    }

    /// A partition node: a root if it has children, and otherwise a reference to a file.
    pub(super) fn partition(
        file_name: String,
        children: &[Added],
        extent: Extent,
        header: &Header,
    ) -> Self {
        let totals = extent.totals();
        let untransformed_bounds = (header.version.major < 10).then_some(totals.bounds);
        let partition = Partition { flags: 1, file_name, totals, untransformed_bounds };
        Self { extent, ..Self::new(NodeKind::Partition(partition.into()), children) }
    }
}

pub(super) struct Builder<'a> {
    pub(super) header: &'a Header,
    graph: SceneGraph,
    segments: Vec<Segment>,
    segment_ids: HashSet<Guid>,
    texts: HashMap<String, i32>,
    last_id: i32,
}

impl<'a> Builder<'a> {
    pub(super) fn new(header: &'a Header) -> Self {
        let (graph, segments, segment_ids, texts) = Default::default();
        // Id 0 is kept for the root.
        Self { header, graph, segments, segment_ids, texts, last_id: 0 }
    }

    fn next_id(&mut self) -> i32 {
        self.last_id += 1;
        self.last_id
    }

    pub(super) fn add_attribute(&mut self, kind: AttributeKind, name: &str) -> i32 {
        let id = self.next_id();
        self.graph.elements.push(Element::new(id, Object::Attribute(Attribute::new(kind))));
        if !name.is_empty() {
            let pairs = vec![self.text_pair(keys::NAME, name)];
            self.graph.property_table.push(PropertyRow { element: id, pairs });
        }
        id
    }

    pub(super) fn add(&mut self, mut draft: Draft) -> Added {
        if !draft.transform.is_identity() {
            let kind =
                AttributeKind::transform(draft.transform.matrix(), self.header.version.major > 8);
            draft.node.attributes.insert(0, self.add_attribute(kind, ""));
        }
        let id = self.next_id();
        self.push(id, draft)
    }

    fn push(&mut self, id: i32, draft: Draft) -> Added {
        self.graph.elements.push(Element::new(id, Object::Node(draft.node)));
        if !draft.properties.is_empty() {
            self.graph.property_table.push(PropertyRow { element: id, pairs: draft.properties });
        }
        Added { id, extent: draft.extent.placed(&draft.transform) }
    }

    fn add_atom(&mut self, value: AtomValue) -> i32 {
        let id = self.next_id();
        self.graph.atoms.push(Element::new(id, Atom::new(value)));
        id
    }

    fn text(&mut self, text: &str) -> i32 {
        self.texts.get(text).copied().unwrap_or_else(|| {
            let id = self.add_atom(AtomValue::String(text.into()));
            self.texts.insert(text.into(), id);
            id
        })
    }

    pub(super) fn text_pair(&mut self, key: &str, value: &str) -> [i32; 2] {
        [self.text(key), self.text(value)]
    }

    /// The name in the form of table 79, if there is one.
    pub(super) fn name_pair(&mut self, name: &str, is_part: bool) -> Option<[i32; 2]> {
        let kind = if is_part { "part" } else { "asm" };
        (!name.is_empty()).then(|| self.text_pair(keys::NAME, &format!("{name}.{kind};0;0:")))
    }

    /// Adds a segment, and the property that leads to it.
    pub(super) fn segment_pair(&mut self, key: &str, segment: &Segment) -> [i32; 2] {
        if self.segment_ids.insert(segment.id) {
            self.segments.push(segment.clone());
        }
        let reserved = (self.header.version.major == 9).then_some(1);
        let target = LateLoaded {
            segment: segment.id,
            segment_type: segment.segment_type,
            payload_id: 0,
            reserved,
        };
        [self.text(key), self.add_atom(AtomValue::LateLoaded(target))]
    }

    pub(super) fn add_properties(&mut self, properties: &[Property], draft: &mut Draft) {
        for property in
            properties.iter().filter(|property| !STALE_KEYS.contains(&property.name.as_str()))
        {
            // JT's own keys only work as hidden ones (13.8.1.1.1).
            let is_own = ["JT_", "_", "SUBNODE", "PartitionType"]
                .iter()
                .any(|start| property.name.starts_with(start));
            let key =
                self.text(&format!("{}{}", property.name, if is_own { "" } else { keys::VISIBLE }));
            let value = match exact_atom(&property.value) {
                Some(value) => self.add_atom(value),
                None => self.text(&property.value.to_string()),
            };
            draft.properties.push([key, value]);
        }
    }

    /// Puts a root partition above `top`, and gives the file and its extent.
    pub(super) fn finish(
        mut self,
        file_name: &str,
        name: &str,
        top: Added,
        is_part: bool,
    ) -> (File, Extent) {
        let mut root = Draft::partition(file_name.into(), &[top], top.extent, self.header);
        root.properties.extend(self.name_pair(name, is_part));
        root.properties
            .push(self.text_pair("PartitionType", if is_part { "Part" } else { "Assembly" }));
        self.push(0, root);
        self.graph.elements.reverse();
        self.graph.property_table.reverse();
        let ids = self.segments.iter().flat_map(|segment| segment.id.0.to_le_bytes());
        let scene_graph_id = Guid::of_content(&[
            file_name.as_bytes(),
            &self.last_id.to_le_bytes(),
            &ids.collect::<Vec<u8>>(),
        ]);
        let header = Header { scene_graph_id, ..self.header.clone() };
        (File { header, graph: self.graph, segments: self.segments }, top.extent)
    }
}

/// An atom other than text that holds the value exactly, if there is one.
fn exact_atom(value: &Value) -> Option<AtomValue> {
    let atom = match value {
        Value::Integer(number) => AtomValue::Integer((*number).try_into().ok()?),
        Value::Real(number) => AtomValue::Float(*number as f32),
        Value::Date(text) => {
            let parts: Vec<i16> =
                text.split(['-', 'T', ':']).map_while(|part| part.parse().ok()).collect();
            let [year, month, day, hour, minute, second] = parts.try_into().ok()?;
            AtomValue::Date([year, month - 1, day, hour, minute, second], None)
        }
        _ => return None,
    };
    (atom.to_value().as_ref() == Some(value)).then_some(atom)
}
