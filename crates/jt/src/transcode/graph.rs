//! The scene graph in another version.

use facetry_base::Report;
use foldhash::HashSet;

use crate::graph::{
    AtomValue, Attribute, AttributeKind, Material, NodeKind, Object, SceneGraph, ShapeKind, Texture,
};
use crate::{Element, Segment};

/// Changes the major version `from` to `to`. Properties that lead to none of `segments` are dropped.
pub(super) fn transcode_graph(
    graph: &mut SceneGraph,
    from: u8,
    to: u8,
    segments: &[Segment],
    report: &mut Report,
) {
    let is_palette = |attribute: &Attribute| {
        attribute.wrapped_id.is_some()
            || attribute.palette_index.is_some_and(|index| index >= 0)
            || matches!(attribute.kind, AttributeKind::PaletteMap(_))
    };
    let mut dropped = HashSet::default();
    let mut has_lost_bytes = false;
    graph.elements.retain_mut(|element| {
        let is_kept = match &mut element.content {
            Object::Attribute(attribute) if is_palette(attribute) => {
                dropped.extend(attribute.wrapped_id);
                false
            }
            Object::Attribute(attribute) => {
                transcode_attribute(attribute, from, to, report);
                true
            }
            Object::Node(node) => {
                transcode_node(&mut node.kind, to);
                true
            }
            _ => from == to,
        };
        if !is_kept {
            dropped.insert(element.id);
        } else if from != to {
            has_lost_bytes |= !element.extra.is_empty();
            *element = Element::new(element.id, element.content.clone());
        }
        is_kept
    });
    if !dropped.is_empty() || has_lost_bytes {
        let message =
            "palettes, unknown elements or unknown fields of the scene graph are left out";
        report.loss("jt.version-change", message);
    }

    let kept_segments: HashSet<_> = segments.iter().map(|segment| segment.id).collect();
    graph.atoms.retain_mut(|atom| {
        match &mut atom.content.value {
            AtomValue::LateLoaded(target) if kept_segments.contains(&target.segment) => {
                target.reserved = (to == 9).then_some(1)
            }
            AtomValue::LateLoaded(_) | AtomValue::Unknown(_) => {
                dropped.insert(atom.id);
                return false;
            }
            AtomValue::Date(_, zone) => *zone = None,
            _ => {}
        }
        *atom = Element::new(atom.id, atom.content.clone());
        true
    });
    for element in &mut graph.elements {
        if let Object::Node(node) = &mut element.content {
            node.attributes.retain(|id| !dropped.contains(id));
            node.children.retain(|id| !dropped.contains(id));
        }
    }
    graph.property_table.retain(|row| !dropped.contains(&row.element));
    graph
        .property_table
        .iter_mut()
        .for_each(|row| row.pairs.retain(|pair| !pair.iter().any(|id| dropped.contains(id))));
}

fn transcode_node(kind: &mut NodeKind, to: u8) {
    match kind {
        NodeKind::Partition(partition) => {
            let bounds = partition.untransformed_bounds.unwrap_or(partition.totals.bounds);
            partition.flags |= 1;
            partition.untransformed_bounds = (to < 10).then_some(bounds);
        }
        NodeKind::Shape(shape)
            if !matches!(shape.kind, ShapeKind::Primitives | ShapeKind::Null | ShapeKind::Base) =>
        {
            // Coordinates, then normals, the first texture coordinates and colours (table 48).
            const BINDINGS: [(u64, u64); 3] = [(0x8, 0x8), (0xFF_FFFF_FF00, 0x200), (0x30, 0x10)];
            let is_bound =
                |at: usize| shape.old_bindings[at] != 0 || shape.bindings & BINDINGS[at].0 != 0;
            let bound = [0, 1, 2].map(is_bound);
            shape.bindings =
                0x2 | (0..3).filter(|&at| bound[at]).map(|at| BINDINGS[at].1).sum::<u64>();
            (shape.old_bindings, shape.quantization) = (bound.map(i32::from), [0; 4]);
            (shape.reserved_bounds, shape.compression_level) = (shape.totals.bounds, 0.0);
            shape.closing_bindings = shape.area_factor.filter(|_| to == 9).map(|_| shape.bindings);
            if shape.kind == ShapeKind::Polygons {
                shape.kind = ShapeKind::TriStrips;
            }
        }
        _ => {}
    }
}

fn transcode_attribute(attribute: &mut Attribute, from: u8, to: u8, report: &mut Report) {
    attribute.palette_index = None;
    if (from < 10) != (to < 10) {
        // One flag made all fields final before 10.0.
        let is_final = attribute.state_flags & 1 != 0 || attribute.final_flags != 0;
        attribute.state_flags = attribute.state_flags & !1 | u8::from(is_final && to < 10);
        attribute.final_flags = if is_final && to >= 10 { u32::MAX } else { 0 };
        if matches!(attribute.kind, AttributeKind::Material(_)) {
            attribute.inhibit_flags =
                Material::renumber_inhibit_flags(attribute.inhibit_flags, to >= 10);
        }
    }
    match &mut attribute.kind {
        AttributeKind::Material(material) => {
            material.flags &= !0xF;
            material.reflectivity = (to >= 9).then(|| material.reflectivity.unwrap_or(0.0));
            material.bumpiness = (to >= 10).then(|| material.bumpiness.unwrap_or(1.0));
        }
        AttributeKind::Transform { is_double, matrix, .. } => {
            if to < 9 && matrix.iter().any(|&cell| cell != f64::from(cell as f32)) {
                report.loss("jt.version-change", "transforms are rounded to single precision");
            }
            *is_double = to >= 9;
        }
        AttributeKind::TextureImage(versions) => {
            *versions = Texture::current(versions).into_iter().cloned().collect()
        }
        _ => {}
    }
}
