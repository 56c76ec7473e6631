//! From the scene's graph to products that place each other.
//!
//! STEP places only by turning and moving. What else a transform does, such as mirroring or
//! scaling, is worked into a copy of the geometry below it.

use std::collections::HashMap;

use facetry_base::{Job, Report, Result};
use facetry_brep::{BodyKind, Frame};
use facetry_scene::{
    BodyId, MaterialId, MeshId, Node, NodeId, NodeKind, Primitive, Property, Scene, Transform,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Geometry {
    Body(BodyId),
    Mesh(MeshId),
}

/// A body or a mesh as it is written.
pub(crate) struct Piece<'a> {
    pub(crate) geometry: Geometry,
    pub(crate) material: Option<MaterialId>,
    pub(crate) map: Transform,
    /// The first part that holds it, for messages.
    pub(crate) holder: &'a str,
}

/// A part, or an assembly of earlier products.
#[derive(Default)]
pub(crate) struct Product<'a> {
    pub(crate) name: &'a str,
    pub(crate) properties: &'a [Property],
    /// Places in [`Plan::pieces`].
    pub(crate) pieces: Vec<usize>,
    pub(crate) uses: Vec<Use<'a>>,
}

pub(crate) struct Use<'a> {
    pub(crate) product: usize,
    pub(crate) name: &'a str,
    pub(crate) properties: &'a [Property],
    pub(crate) placement: Frame,
}

#[derive(Default)]
pub(crate) struct Plan<'a> {
    pub(crate) pieces: Vec<Piece<'a>>,
    pub(crate) products: Vec<Product<'a>>,
}

/// Transforms that agree to single precision share their copies.
type MapKey = [[u32; 3]; 4];

fn key_of(map: &Transform) -> MapKey {
    let [x, y, z, origin] = map.axes();
    let size = [x, y, z].as_flattened().iter().fold(0.0, |most, cell| cell.abs().max(most));
    let clean = |cell: f64| if cell.abs() < size * 1e-9 { 0 } else { (cell as f32).to_bits() };
    // A move is compared in full: far from zero, single precision would merge different ones.
    let fold = |cell: f64| ((cell + 0.0).to_bits() ^ ((cell + 0.0).to_bits() >> 32)) as u32;
    [x.map(clean), y.map(clean), z.map(clean), origin.map(fold)]
}

impl<'a> Plan<'a> {
    /// `exact` says whether bodies are written in place of the meshes that show them.
    pub(crate) fn new(
        scene: &'a Scene,
        root: &Transform,
        exact: bool,
        job: &Job,
        report: &mut Report,
    ) -> Result<Self> {
        let mut planner = Planner {
            scene,
            exact,
            job,
            report,
            plan: Plan::default(),
            parents: vec![0; scene.nodes.len()],
            made: 0,
            products: HashMap::new(),
            parts: HashMap::new(),
            pieces: HashMap::new(),
        };
        for id in scene.bottom_up(job)? {
            scene[id].children.iter().for_each(|child| planner.parents[child.index()] += 1);
        }
        for &id in &scene.roots {
            planner.product(id, *root * scene[id].transform)?;
        }
        Ok(planner.plan)
    }
}

struct Planner<'a, 'b> {
    scene: &'a Scene,
    exact: bool,
    job: &'b Job,
    report: &'b mut Report,
    plan: Plan<'a>,
    parents: Vec<u64>,
    /// The products so far, with two of their uses counted as another.
    made: u64,
    products: HashMap<(NodeId, MapKey), Option<usize>>,
    /// Parts by name and content, so that nodes that are alike become one product.
    parts: HashMap<(&'a str, Vec<usize>), usize>,
    pieces: HashMap<(Geometry, Option<MaterialId>, MapKey), usize>,
}

impl<'a> Planner<'a, '_> {
    /// The product of a node whose content is moved by `map`; nothing if it is nameless and empty.
    fn product(&mut self, id: NodeId, map: Transform) -> Result<Option<usize>> {
        if let Some(&known) = self.products.get(&(id, key_of(&map))) {
            return Ok(known);
        }
        let node = &self.scene[id];
        let mut product =
            Product { name: &node.name, properties: &node.properties, ..Product::default() };
        self.fill(&mut product, node, map, node.kind == NodeKind::Part)?;
        if !product.pieces.is_empty() && !product.uses.is_empty() {
            // Many readers drop the geometry of an assembly, so that becomes a part in it.
            let pieces = std::mem::take(&mut product.pieces);
            let own = self.add(Product { name: product.name, pieces, ..Product::default() })?;
            let own =
                Use { product: own, name: product.name, properties: &[], placement: Frame::WORLD };
            product.uses.insert(0, own);
        }
        let is_void = product.pieces.is_empty() && product.uses.is_empty() && node.name.is_empty();
        let place = if is_void { None } else { Some(self.add(product)?) };
        self.products.insert((id, key_of(&map)), place);
        Ok(place)
    }

    fn add(&mut self, product: Product<'a>) -> Result<usize> {
        let place = self.plan.products.len();
        if product.uses.is_empty() && product.properties.is_empty() {
            let known = *self.parts.entry((product.name, product.pieces.clone())).or_insert(place);
            if known != place {
                return Ok(known);
            }
        }
        self.made += 1 + product.uses.len() as u64 / 2;
        self.job.check_variants(self.made, self.scene.nodes.len())?;
        // The tables above take about as much again.
        self.job.charge(4 * (size_of_val(&product) + size_of_val(&product.uses[..])) as u64)?;
        self.plan.products.push(product);
        Ok(place)
    }

    fn fill(
        &mut self,
        product: &mut Product<'a>,
        node: &'a Node,
        map: Transform,
        is_part: bool,
    ) -> Result<()> {
        for (geometry, material) in self.content(node) {
            let entry = self.pieces.entry((geometry, material, key_of(&map)));
            product.pieces.push(*entry.or_insert_with(|| {
                self.plan.pieces.push(Piece { geometry, material, map, holder: product.name });
                self.plan.pieces.len() - 1
            }));
        }
        for &id in &node.children {
            let child = &self.scene[id];
            let is_bare = child.name.is_empty() && child.properties.is_empty();
            if is_part && is_bare && child.kind == NodeKind::Group && self.parents[id.index()] == 1
            {
                self.fill(product, child, map * child.transform, true)?;
            } else {
                product.uses.extend(self.use_of(id, &map)?);
            }
        }
        Ok(())
    }

    fn content(&self, node: &Node) -> Vec<(Geometry, Option<MaterialId>)> {
        let bodies = if self.exact { &node.bodies[..] } else { &[] };
        let shown =
            || bodies.iter().filter(|shape| shape.meshed).map(|shape| &self.scene[shape.body]);
        let has_faces = shown().any(|body| !body.faces.is_empty());
        let has_wires = shown().any(|body| body.kind == BodyKind::Wire);
        let meshes = node.shapes.iter().filter(|shape| {
            let mesh = &self.scene[shape.mesh];
            let is_shown =
                if mesh.primitive == Primitive::Triangles { has_faces } else { has_wires };
            !is_shown && !mesh.indices.is_empty()
        });
        let look = node.shapes.first().and_then(|shape| shape.material);
        let bodies = bodies.iter().map(|shape| {
            (Geometry::Body(shape.body), shape.material.or(look.filter(|_| shape.meshed)))
        });
        bodies.chain(meshes.map(|shape| (Geometry::Mesh(shape.mesh), shape.material))).collect()
    }

    fn use_of(&mut self, mut id: NodeId, outer: &Transform) -> Result<Option<Use<'a>>> {
        let (mut name, mut properties) = ("", &[][..]);
        let mut own = self.scene[id].transform;
        // An instance is the use itself, not a product.
        while let Node { kind: NodeKind::Instance, children, shapes, bodies, .. } = &self.scene[id]
            && let ([child], [], []) = (&children[..], &shapes[..], &bodies[..])
            && (name.is_empty() || self.scene[id].name.is_empty())
            && (properties.is_empty() || self.scene[id].properties.is_empty())
        {
            name = if name.is_empty() { &self.scene[id].name } else { name };
            properties =
                if properties.is_empty() { &self.scene[id].properties } else { properties };
            id = *child;
            own = own * self.scene[id].transform;
        }
        let Some((placement, rest)) = split(outer, &own) else {
            let message =
                format!("{:?} was left out: its transform flattens it", self.scene[id].name);
            self.report.loss("step.flat-transform", message);
            return Ok(None);
        };
        let name = if name.is_empty() { &self.scene[id].name } else { name };
        Ok(self.product(id, rest)?.map(|product| Use { product, name, properties, placement }))
    }
}

/// Splits `outer * own` into a placement, and the rest that must be applied before it.
fn split(outer: &Transform, own: &Transform) -> Option<(Frame, Transform)> {
    let whole = *outer * *own;
    whole.inverse()?;
    let [x, y, z, origin] = whole.axes();
    let frame = Frame::new(origin, z, x);
    let rest = match outer.uniform_scale().zip(own.uniform_scale()) {
        Some((outer, own)) => {
            // A turn that was stored in single precision is no scaling.
            let scale = if (own - 1.0).abs() < 1e-6 { outer } else { outer * own };
            Transform::scale([scale, scale.copysign(whole.determinant()), scale])
        }
        None => {
            let turn = Transform::from_axes(frame.x(), frame.y(), frame.z(), [0.0; 3]);
            turn.inverse()? * Transform::from_axes(x, y, z, [0.0; 3])
        }
    };
    Some((frame, rest))
}
