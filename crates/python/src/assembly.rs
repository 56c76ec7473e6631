//! One scene from Python's nodes, which may be new, changed, or taken from several files.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use facetry::Report;
use facetry::scene::{
    AnnotationId, BodyId, MaterialId, MeshId, Node, NodeId, NodeKind, Scene, TextureId, Transform,
    ViewId,
};
use pyo3::prelude::*;

use crate::model::Model;
use crate::properties::{self, Plain};
use crate::shape::Shape;

/// A node as Python has it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub(crate) struct Draft {
    name: String,
    kind: String,
    matrix: [f64; 16],
    children: Vec<u32>,
    shapes: Vec<Py<Shape>>,
    properties: Vec<(String, Plain)>,
    /// The node that it was read from, which has all that Python does not show.
    origin: Option<(Py<Model>, u32)>,
}

/// The new id of each item that was copied, by its scene's address and its old id.
type Copies<Id> = HashMap<(*const Scene, Id), Id>;

#[derive(Default)]
struct Assembly {
    scene: Scene,
    report: Report,
    nodes: Copies<NodeId>,
    meshes: Copies<MeshId>,
    materials: Copies<MaterialId>,
    textures: Copies<TextureId>,
    bodies: Copies<BodyId>,
    annotations: Copies<AnnotationId>,
    views: Copies<ViewId>,
}

/// The scene whose nodes are the drafts, in their order.
pub(crate) fn assemble(mut drafts: Vec<Draft>, roots: &[u32]) -> (Scene, Report) {
    let mut assembly = Assembly::default();
    for (draft, new) in drafts.iter().zip(0..) {
        if let Some((model, old)) = &draft.origin {
            let key = (Arc::as_ptr(&model.get().0), NodeId(*old));
            assembly.nodes.entry(key).or_insert(NodeId(new));
        }
    }
    // The drafts stay alive throughout, since addresses of their scenes serve as keys.
    for draft in &mut drafts {
        let node = assembly.node(draft);
        assembly.scene.add_node(node);
    }
    assembly.scene.roots = roots.iter().copied().map(NodeId).collect();
    (assembly.scene, assembly.report)
}

impl Assembly {
    fn node(&mut self, draft: &mut Draft) -> Node {
        let mut node = Node::named(&draft.name);
        node.kind = match draft.kind.as_str() {
            "part" => NodeKind::Part,
            "instance" => NodeKind::Instance,
            _ => NodeKind::Group,
        };
        node.transform = Transform::from_matrix(&draft.matrix);
        node.children = draft.children.iter().copied().map(NodeId).collect();
        for Shape { scene, ids } in draft.shapes.iter().map(Py::get) {
            let mut shape = *ids;
            shape.mesh = self.mesh(scene, ids.mesh);
            shape.glyph = ids.glyph.map(|id| self.mesh(scene, id));
            shape.material = ids.material.map(|id| self.material(scene, id));
            node.shapes.push(shape);
        }
        let items = std::mem::take(&mut draft.properties);
        let Some((model, id)) = &draft.origin else {
            node.properties = properties::from_items(items, &[]);
            return node;
        };
        let from = &model.get().0;
        let old = &from[NodeId(*id)];
        node.properties = properties::from_items(items, &old.properties);
        node.light.clone_from(&old.light);
        node.annotations = old.annotations.iter().map(|&id| self.annotation(from, id)).collect();
        node.views = old.views.iter().map(|&id| self.view(from, id)).collect();

        let own = |shape: &Shape| Arc::ptr_eq(&shape.scene, from).then_some(shape.ids);
        let shapes = draft.shapes.iter().map(|shape| own(shape.get()));
        if shapes.eq(old.shapes.iter().copied().map(Some)) {
            node.bodies.clone_from(&old.bodies);
            for shape in &mut node.bodies {
                shape.body = self.body(from, shape.body);
                shape.material = shape.material.map(|id| self.material(from, id));
            }
        } else if !old.bodies.is_empty() {
            let message = "an exact body is left out, since its node's meshes were changed";
            self.report.loss("scene.body-dropped", message).times(old.bodies.len() as u64);
        }
        node
    }

    /// The id of an item's copy, which `add` makes if there is none yet.
    fn once<Id: Copy + Eq + Hash>(
        &mut self,
        copies: fn(&mut Self) -> &mut Copies<Id>,
        key: (*const Scene, Id),
        add: impl FnOnce(&mut Self) -> Id,
    ) -> Id {
        copies(self).get(&key).copied().unwrap_or_else(|| {
            let new = add(self);
            copies(self).insert(key, new);
            new
        })
    }

    fn mesh(&mut self, from: &Scene, id: MeshId) -> MeshId {
        self.once(|it| &mut it.meshes, (from, id), |it| it.scene.add_mesh(from[id].clone()))
    }

    fn body(&mut self, from: &Scene, id: BodyId) -> BodyId {
        self.once(|it| &mut it.bodies, (from, id), |it| it.scene.add_body(from[id].clone()))
    }

    fn texture(&mut self, from: &Scene, id: TextureId) -> TextureId {
        self.once(|it| &mut it.textures, (from, id), |it| it.scene.add_texture(from[id].clone()))
    }

    fn material(&mut self, from: &Scene, id: MaterialId) -> MaterialId {
        let add = |this: &mut Self| {
            let mut material = from[id].clone();
            material.texture = material.texture.map(|id| this.texture(from, id));
            this.scene.add_material(material)
        };
        self.once(|it| &mut it.materials, (from, id), add)
    }

    /// A node's new id, unless it was taken out.
    fn kept(&self, from: &Scene, id: NodeId) -> Option<NodeId> {
        self.nodes.get(&(std::ptr::from_ref(from), id)).copied()
    }

    fn annotation(&mut self, from: &Scene, id: AnnotationId) -> AnnotationId {
        let add = |this: &mut Self| {
            let mut annotation = from[id].clone();
            annotation.targets.retain_mut(|target| {
                let Some(old) = target.node else { return true };
                target.node = this.kept(from, old);
                target.node.is_some()
            });
            this.scene.add_annotation(annotation)
        };
        self.once(|it| &mut it.annotations, (from, id), add)
    }

    fn view(&mut self, from: &Scene, id: ViewId) -> ViewId {
        let add = |this: &mut Self| {
            let (old, mut view) = (&from[id], from[id].clone());
            view.annotations =
                old.annotations.iter().map(|&id| this.annotation(from, id)).collect();
            view.hidden_nodes =
                old.hidden_nodes.iter().filter_map(|&id| this.kept(from, id)).collect();
            this.scene.add_view(view)
        };
        self.once(|it| &mut it.views, (from, id), add)
    }
}
