//! The scene: what all formats of facetry have in common.
//!
//! A [`Scene`] is a set of arrays that refer to each other by typed ids. Its [`Node`]s form a
//! directed acyclic graph, so a part placed 10,000 times is stored once. A node holds [`Shape`]s,
//! each a [`Mesh`] with a [`Material`]. Nothing is inherited but the transform and being hidden:
//! readers resolve their format's other rules.
//!
//! ```
//! use facetry_scene::{Mesh, Node, Primitive, Scene, Shape};
//!
//! let mut scene = Scene::default();
//! let corners = vec![[0.0, 0.0, 0.0], [2.0, 0.0, 0.0], [0.0, 2.0, 0.0]];
//! let mesh = scene.add_mesh(Mesh::new(Primitive::Triangles, corners, vec![0, 1, 2]));
//! let mut plate = Node::named("plate");
//! plate.shapes.push(Shape::new(mesh, None));
//! scene.add_root(plate);
//! assert_eq!(scene.measure(&Default::default())?.area, 2.0);
//! # Ok::<(), facetry_base::Error>(())
//! ```

mod annotation;
mod bodies;
mod bounds;
mod column;
mod image;
mod light;
mod material;
mod measure;
mod mesh;
mod node;
mod particles;
mod ranges;
mod scene;
mod sketch;
mod spheres;
mod transform;
mod units;
mod view;
mod walk;

pub use annotation::{Annotation, AnnotationKind, Billboard, Figure, Target, TargetKind};
pub use bodies::BodyShape;
pub use bounds::Bounds;
pub use column::{Column, Number, NumberType};
pub use image::Pixels;
pub use light::{Light, LightKind};
pub use material::{Color, Image, Material, Texture, Wrap, linear_to_srgb, srgb_to_linear};
pub use measure::{Counts, Measures};
pub use mesh::{Mesh, Primitive};
pub use node::{Node, NodeKind, Property, Shape, Value};
pub use particles::Particles;
pub use scene::{AnnotationId, BodyId, MaterialId, MeshId, NodeId, Scene, TextureId, ViewId};
pub use sketch::Sketch;
pub use transform::Transform;
pub use units::{Unit, UpAxis};
pub use view::{Camera, Plane, View};
pub use walk::Placement;
