//! Reading glTF.

pub(super) mod container;
mod data;
mod looks;
mod meshes;
mod nodes;
mod schema;

use std::collections::HashMap;

use facetry_base::{Error, Result, ResultExt, invalid, text};
use facetry_scene::{
    MeshId, Node, NodeId, NodeKind, Property, Scene, Shape, Transform, Unit, UpAxis,
};
use serde_json::Value;

use self::container::{Container, other_version};
use self::data::Data;
use self::looks::Looks;
use self::meshes::Recipe;
use self::schema::Root;
use super::GLB_MAGIC;
use crate::scan::quoted;
use crate::{Model, Source};

const KNOWN_EXTENSIONS: [&str; 6] = [
    "EXT_mesh_gpu_instancing",
    "KHR_lights_punctual",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_unlit",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
];

/// Whether some bytes start as a GLB does.
pub fn recognize_glb(bytes: &[u8]) -> bool {
    bytes.starts_with(GLB_MAGIC)
}

/// Whether some bytes start as JSON with the members of glTF.
pub fn recognize_gltf(bytes: &[u8]) -> bool {
    let start = text::preview(bytes, 4096);
    let members = ["\"asset\"", "\"accessors\"", "\"bufferViews\"", "\"scenes\""];
    start.trim_start().starts_with('{') && members.iter().any(|member| start.contains(member))
}

/// Reads the default scene of either form. Subtrees that are equal become one shared node.
pub fn read(source: &mut Source) -> Result<Model> {
    let container = Container::open(source)?;
    let root: Root = container.parse(source)?;
    check_features(&root, source)?;
    let data = Data::new(&root, container.binary.as_ref(), source);
    let mut reader = Reader {
        root: &root,
        data: &data,
        scene: Scene::default(),
        looks: Looks::default(),
        shapes: HashMap::new(),
        meshes: HashMap::new(),
    };
    reader.nodes(source)?;
    let mut scene = reader.scene;
    nodes::share_equal_nodes(&mut scene, source.job)?;
    (scene.unit, scene.up) = (Some(Unit::METRE), UpAxis::Y);
    Ok(Model::new(scene, Value::Null))
}

/// The JSON of either form, which is all of a file but its binary data.
pub fn read_json(source: &mut Source) -> Result<Value> {
    Container::open(source)?.parse(source)
}

fn item<'a, T>(items: &'a [T], index: usize, what: &str) -> Result<&'a T> {
    items.get(index).ok_or_else(|| invalid!("there is no {what} {index}"))
}

/// A later minor version reads as 2.0, unless it says that it does not (glTF 3.2).
fn check_version(asset: &schema::Asset, source: &mut Source) -> Result<()> {
    if asset.version.is_null() {
        return Err(invalid!("this JSON is not glTF: it states no asset version"));
    }
    let version = asset.version.to_string();
    let is_ours = |version: &str| {
        let mut numbers = version.trim_matches('"').split('.');
        (numbers.next() == Some("2"), numbers.next().is_none_or(|minor| minor == "0"))
    };
    match (is_ours(&version), asset.min_version.as_deref()) {
        ((false, _), _) => return Err(other_version(version)),
        ((_, false), Some(least)) if is_ours(least) != (true, true) => {
            return Err(other_version(quoted(least)));
        }
        ((_, false), _) => source.skip("whatever later versions add to glTF 2.0"),
        _ => {}
    }
    Ok(())
}

fn check_features(root: &Root, source: &mut Source) -> Result<()> {
    check_version(&root.asset, source)?;
    let is_unknown = |name: &&String| !KNOWN_EXTENSIONS.contains(&name.as_str());
    // The geometry can do without those that concern its look.
    let is_vital = |name: &&String| !name.contains("_texture_") && !name.contains("_materials_");
    if let Some(name) = root.extensions_required.iter().filter(is_unknown).find(is_vital) {
        let cause =
            format!("the file needs the extension {}, which facetry does not read", quoted(name));
        let what = if name.ends_with("_compression") { "mesh compression" } else { "that" };
        return Err(Error::unsupported(cause).with_hint(format!("export it again without {what}")));
    }
    for name in root.extensions_used.iter().filter(is_unknown) {
        source.skip(format!("the extension {}", quoted(name)));
    }
    for (count, what) in [
        (root.animations.len(), "animations"),
        (root.skins.len(), "skins"),
        (root.cameras.len(), "cameras"),
        (root.scenes.len().saturating_sub(1), "scenes besides the default one"),
    ] {
        if count > 0 {
            source.skip(what);
        }
    }
    Ok(())
}

struct Reader<'a> {
    root: &'a Root,
    data: &'a Data<'a>,
    scene: Scene,
    looks: Looks,
    /// For each mesh of the file that was read.
    shapes: HashMap<usize, Vec<Shape>>,
    meshes: HashMap<Recipe, MeshId>,
}

impl Reader<'_> {
    /// Gives each node of the file the same number in the scene.
    fn nodes(&mut self, source: &mut Source) -> Result<()> {
        let root = self.root;
        self.scene.nodes = source.job.vec(root.nodes.len())?;
        let mut is_child = vec![false; root.nodes.len()];
        for stored in &root.nodes {
            for &child in &stored.children {
                item(&root.nodes, child as usize, "node")?;
                is_child[child as usize] = true;
            }
            let mut node = Node::named(stored.name.as_deref().unwrap_or_default());
            node.children = stored.children.iter().copied().map(NodeId).collect();
            self.scene.add_node(node);
        }
        self.scene.roots = if root.scenes.is_empty() {
            (0..)
                .zip(is_child)
                .filter(|(_, is_child)| !is_child)
                .map(|(id, _)| NodeId(id))
                .collect()
        } else {
            let listed = &item(&root.scenes, root.scene.unwrap_or(0), "scene")?.nodes;
            listed.iter().copied().map(NodeId).collect()
        };
        for id in self.scene.bottom_up(source.job)? {
            self.fill(id, source)?;
        }
        // A library of meshes has no nodes.
        for (index, mesh) in root.meshes.iter().enumerate().filter(|_| root.nodes.is_empty()) {
            let mut part = Node::part(mesh.name.as_deref().unwrap_or_default());
            part.shapes = self.shapes(index, source)?;
            self.scene.add_root(part);
        }
        self.describe_whole();
        Ok(())
    }

    /// What the file says of itself, such as its licence, goes to the first root.
    fn describe_whole(&mut self) {
        let (root, Some(&first)) = (self.root, self.scene.roots.first()) else { return };
        let properties = &mut self.scene[first].properties;
        nodes::add_properties("copyright", &root.asset.copyright, properties);
        nodes::add_properties("", &root.asset.extras, properties);
        if let Some(shown) = root.scenes.get(root.scene.unwrap_or(0)) {
            nodes::add_properties("", &shown.extras, properties);
        }
    }

    fn fill(&mut self, id: NodeId, source: &mut Source) -> Result<()> {
        let (root, stored) = (self.root, &self.root.nodes[id.index()]);
        let extensions = stored.extensions.as_deref();
        let node = &mut self.scene[id];
        node.transform = match &stored.matrix {
            Some(matrix) => Transform::from_matrix(matrix),
            None => nodes::transform(
                stored.translation,
                stored.rotation.unwrap_or_default(),
                stored.scale.unwrap_or([1.0; 3]),
            ),
        };
        nodes::add_properties("", &stored.extras, &mut node.properties);
        if let Some(used) = extensions.and_then(|all| all.light.as_ref()) {
            node.light =
                Some(looks::light(item(&root.extensions.lights.lights, used.light, "light")?));
        }
        let Some(mesh) = stored.mesh else { return Ok(()) };
        let shapes = self.shapes(mesh, source)?;
        // Many nodes may share one mesh, and each gets a copy of its extras.
        let mut extras = Vec::new();
        nodes::add_properties("", &root.meshes[mesh].extras, &mut extras);
        let size =
            |it: &Property| size_of::<Property>() + it.name.len() + it.value.to_string().len();
        source.job.charge(extras.iter().map(size).sum::<usize>() as u64)?;
        self.scene[id].properties.extend(extras);
        match extensions.and_then(|all| all.instancing.as_ref()) {
            None => (self.scene[id].kind, self.scene[id].shapes) = (NodeKind::Part, shapes),
            Some(instancing) => {
                let mut part = Node::part(root.meshes[mesh].name.as_deref().unwrap_or_default());
                part.shapes = shapes;
                let part = self.scene.add_node(part);
                let instances = self.instances(instancing, part, source);
                let instances = source.tolerate(instances.within(|| format!("node {}", id.0)))?;
                self.scene[id].children.extend(instances.into_iter().flatten());
            }
        }
        Ok(())
    }

    fn instances(
        &mut self,
        stored: &schema::Instancing,
        part: NodeId,
        source: &mut Source,
    ) -> Result<Vec<NodeId>> {
        let known = [("TRANSLATION", 3), ("ROTATION", 4), ("SCALE", 3)];
        let [translations, rotations, scales] = known.map(|(name, width)| {
            stored
                .attributes
                .get(name)
                .map(|&accessor| self.data.array(accessor, width))
                .transpose()
        });
        let arrays = [translations?, rotations?, scales?];
        if stored.attributes.len() > arrays.iter().flatten().count() {
            source.skip("the colours and other values of single instances");
        }
        let count = arrays.iter().flatten().map(|array| array.count).min().unwrap_or(0);
        source.job.check_instances(count as u64)?;
        source.job.charge(count as u64 * 2 * size_of::<Node>() as u64)?;
        let [translations, rotations, scales] = arrays.each_ref().map(Option::as_ref);
        let instance = |at: usize| {
            let mut node = Node::default();
            (node.kind, node.children) = (NodeKind::Instance, vec![part]);
            node.transform = nodes::transform(
                translations.map_or([0.0; 3], |all| all.get(at)),
                rotations.map_or([0.0; 4], |all| all.get(at)),
                scales.map_or([1.0; 3], |all| all.get(at)),
            );
            self.scene.add_node(node)
        };
        Ok((0..count).map(instance).collect())
    }

    fn shapes(&mut self, mesh: usize, source: &mut Source) -> Result<Vec<Shape>> {
        if !self.shapes.contains_key(&mesh) {
            let mut shapes = Vec::new();
            for (index, primitive) in
                item(&self.root.meshes, mesh, "mesh")?.primitives.iter().enumerate()
            {
                let shape = self
                    .shape(primitive, source)
                    .within(|| format!("mesh {mesh}, primitive {index}"));
                shapes.extend(source.tolerate(shape)?.flatten());
            }
            self.shapes.insert(mesh, shapes);
        }
        source.job.charge(size_of_val(&self.shapes[&mesh][..]) as u64)?;
        Ok(self.shapes[&mesh].clone())
    }

    fn shape(
        &mut self,
        primitive: &schema::Primitive,
        source: &mut Source,
    ) -> Result<Option<Shape>> {
        let (file, scene) = ((self.root, self.data), &mut self.scene);
        let material =
            primitive.material.map(|index| self.looks.material(index, file, scene, source));
        let material = material.transpose()?;
        let stored = primitive.material.map(|index| &self.root.materials[index]);
        let texture = stored.and_then(|stored| stored.pbr().base_color_texture.as_ref());
        // The default material is opaque too (glTF 3.9.6).
        let is_opaque = stored.is_none_or(schema::Material::is_opaque);
        let Some(recipe) = Recipe::new(primitive, texture, is_opaque, source) else {
            return Ok(None);
        };
        if !self.meshes.contains_key(&recipe) {
            self.meshes.insert(recipe, scene.add_mesh(recipe.mesh(self.data, source)?));
        }
        Ok(Some(Shape::new(self.meshes[&recipe], material)))
    }
}
