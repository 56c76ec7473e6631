//! The scene's arrays, and the ids that tie them together.

use std::ops::{Index, IndexMut};

use facetry_base::{Job, Result, ResultExt, invalid};
use facetry_brep::Body;
use rayon::prelude::*;

use crate::{Annotation, Material, Mesh, Node, Texture, Unit, UpAxis, View};

/// A model: a graph of nodes, and the meshes, materials and textures that they share.
///
/// Measuring and writing rely on a scene that passes [`check`](Self::check).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Scene {
    /// The nodes that nothing places.
    pub roots: Vec<NodeId>,
    /// All nodes.
    pub nodes: Vec<Node>,
    /// All meshes.
    pub meshes: Vec<Mesh>,
    /// All exact bodies.
    pub bodies: Vec<Body>,
    /// All materials.
    pub materials: Vec<Material>,
    /// All textures.
    pub textures: Vec<Texture>,
    /// All annotations.
    pub annotations: Vec<Annotation>,
    /// All saved views.
    pub views: Vec<View>,
    /// The unit of the roots' coordinates, if known.
    pub unit: Option<Unit>,
    /// The axis that points up.
    pub up: UpAxis,
}

macro_rules! array {
    ($id:ident, $item:ident, $field:ident, $add:ident) => {
        #[doc = concat!("The place of a [`", stringify!($item), "`] in its [`Scene`].")]
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $id(pub u32);

        impl $id {
            /// The place as an array index.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Scene {
            #[doc = concat!("Adds a [`", stringify!($item), "`], and gives its id.")]
            pub fn $add(&mut self, item: $item) -> $id {
                self.$field.push(item);
                $id(self.$field.len() as u32 - 1)
            }
        }

        impl Index<$id> for Scene {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl IndexMut<$id> for Scene {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    };
}

array!(NodeId, Node, nodes, add_node);
array!(MeshId, Mesh, meshes, add_mesh);
array!(BodyId, Body, bodies, add_body);
array!(MaterialId, Material, materials, add_material);
array!(TextureId, Texture, textures, add_texture);
array!(AnnotationId, Annotation, annotations, add_annotation);
array!(ViewId, View, views, add_view);

impl Scene {
    /// Adds a node that nothing places, and gives its id.
    pub fn add_root(&mut self, node: Node) -> NodeId {
        let id = self.add_node(node);
        self.roots.push(id);
        id
    }

    /// Checks that ids are in range, meshes are whole, and the graph is acyclic and not too deep.
    pub fn check(&self, job: &Job) -> Result<()> {
        let in_range = |what: &str, index: usize, count: usize| {
            (index < count).then_some(()).ok_or_else(|| invalid!("there is no {what} {index}"))
        };
        for id in self.bottom_up(job)? {
            let node = &self[id];
            let check_node = || {
                if !node.transform.is_finite() {
                    return Err(invalid!("the transform holds a number that is not finite"));
                }
                for shape in &node.shapes {
                    in_range("mesh", shape.mesh.index(), self.meshes.len())?;
                    if let Some(glyph) = shape.glyph {
                        in_range("mesh", glyph.index(), self.meshes.len())?;
                    }
                    if let Some(material) = shape.material {
                        in_range("material", material.index(), self.materials.len())?;
                    }
                }
                for shape in &node.bodies {
                    in_range("body", shape.body.index(), self.bodies.len())?;
                    if let Some(material) = shape.material {
                        in_range("material", material.index(), self.materials.len())?;
                    }
                }
                for annotation in &node.annotations {
                    in_range("annotation", annotation.index(), self.annotations.len())?;
                }
                node.views.iter().try_for_each(|id| in_range("view", id.index(), self.views.len()))
            };
            check_node().within(|| format!("node {:?}", node.name))?;
        }
        for texture in self.materials.iter().filter_map(|material| material.texture) {
            in_range("texture", texture.index(), self.textures.len())?;
        }
        for view in &self.views {
            for annotation in &view.annotations {
                in_range("annotation", annotation.index(), self.annotations.len())?;
            }
            for node in &view.hidden_nodes {
                in_range("node", node.index(), self.nodes.len())?;
            }
        }
        for annotation in &self.annotations {
            for node in annotation.targets.iter().filter_map(|target| target.node) {
                in_range("node", node.index(), self.nodes.len())?;
            }
            for figure in &annotation.figures {
                figure.mesh.check().within(|| format!("annotation {:?}", annotation.name))?;
            }
        }
        let fault =
            |(index, mesh): (usize, &Mesh)| mesh.check().within(|| format!("mesh {index}")).err();
        self.meshes.par_iter().enumerate().find_map_first(fault).map_or(Ok(()), Err)
    }
}
