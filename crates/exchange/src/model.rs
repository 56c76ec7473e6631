//! What every reader takes and gives.

use std::collections::BTreeMap;
use std::path::PathBuf;

use facetry_base::{Bytes, Input, Job, Report, Resolver, Result};
use facetry_scene::{Image, Mesh, Node, NodeId, Pixels, Scene, Texture, TextureId};
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};

/// An input being read: its bytes, the files that it may refer to, and what there is to say of it.
pub struct Source<'a> {
    pub(crate) input: &'a Input,
    pub(crate) job: &'a Job,
    pub(crate) report: &'a mut Report,
    resolver: Resolver,
    /// Each file is held once, however often it is named.
    opened: BTreeMap<PathBuf, Input>,
}

impl<'a> Source<'a> {
    /// An input whose references are resolved within its own folder and the search paths.
    pub fn new(
        input: &'a Input,
        search_paths: &[PathBuf],
        job: &'a Job,
        report: &'a mut Report,
    ) -> Self {
        let resolver = Resolver::new(input.path(), search_paths);
        Self { input, job, report, resolver, opened: BTreeMap::new() }
    }

    /// Opens the file that `referrer` names, or says why not.
    pub(crate) fn open(&mut self, referrer: &Input, reference: &str) -> Result<Input, String> {
        let path = self.resolver.resolve(referrer.path(), reference);
        self.job.refers_to(path.as_deref().ok());
        let path = path.map_err(|why| format!("{reference:?} {why}"))?;
        if !self.opened.contains_key(&path) {
            let input = Input::open(&path).map_err(|error| error.to_string())?;
            self.opened.insert(path.clone(), input);
        }
        Ok(self.opened[&path].clone())
    }

    /// Adds the texture in a file, or reports why it is left out.
    pub(crate) fn texture(
        &mut self,
        name: &str,
        file: Result<Bytes, String>,
        scene: &mut Scene,
    ) -> Option<TextureId> {
        let image = file.and_then(|file| {
            let image =
                Image::from_file(file).ok_or(format!("{name:?} is neither PNG nor JPEG"))?;
            image.to_file().map_err(|error| format!("{name:?}: {error}"))?;
            Ok(image)
        });
        let lose = |why| {
            self.report.loss("read.texture", format!("texture {why}"));
        };
        let mut texture = Texture::new(image.map_err(lose).ok()?);
        texture.name = name.into();
        Some(scene.add_texture(texture))
    }

    /// Drops a texture's alpha, where artists keep other things. A writer will report any damage.
    pub(crate) fn make_opaque(&self, texture: &mut Texture) {
        let opaque = || {
            let Pixels { width, height, rgba, .. } = match texture.image.is_opaque(self.job).ok()? {
                true => return None,
                false => texture.image.pixels(self.job).ok()?,
            };
            let mut rgba = Vec::from(rgba);
            rgba.iter_mut().skip(3).step_by(4).for_each(|alpha| *alpha = u8::MAX);
            let file = Pixels::new(width, height, rgba).ok()?.to_png().ok()?;
            self.job.charge(file.len() as u64).ok().map(|()| Image::Png(file.into()))
        };
        if let Some(image) = opaque() {
            texture.image = image;
        }
    }

    /// Fails on damage, unless the job keeps going.
    pub(crate) fn tolerate<T>(&mut self, result: Result<T>) -> Result<Option<T>> {
        match result {
            Ok(value) => Ok(Some(value)),
            Err(error) if error.kind() == facetry_base::ErrorKind::Limit => Err(error),
            Err(error) => self.job.tolerate(error, "read.damaged", self.report).map(|()| None),
        }
    }

    /// Reports something of the file that the scene has no place for.
    pub(crate) fn skip(&mut self, what: impl std::fmt::Display) {
        self.report.loss("read.skipped", format!("left out: {what}"));
    }

    /// Makes the parts the scene's content: one stands alone, several get the file's name above.
    pub(crate) fn add_parts(&self, mut parts: Vec<Node>, scene: &mut Scene) -> NodeId {
        let mut root = match parts.pop() {
            Some(only) if parts.is_empty() => only,
            last => {
                let mut group = Node::default();
                group.children = parts.into_iter().chain(last).map(|n| scene.add_node(n)).collect();
                group
            }
        };
        if root.name.is_empty() {
            root.name = self.input.stem();
        }
        scene.add_root(root)
    }
}

/// A file that was read. It serialises as `dump` prints it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Model {
    /// Its content.
    pub scene: Scene,
    /// What it says besides its vertices, under its format's own names.
    header: Value,
}

impl Model {
    pub(crate) fn new(scene: Scene, header: Value) -> Self {
        Self { scene, header }
    }
}

impl Serialize for Model {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let scene = &self.scene;
        let ids = |ids: &[NodeId]| ids.iter().map(|id| id.0).collect::<Vec<_>>();
        let nodes = scene.nodes.iter().map(|node| {
            let shapes = node.shapes.iter();
            let shapes = shapes.map(|s| json!({ "mesh": s.mesh.0, "material": s.material.map(|m| m.0) }));
            json!({
                "name": node.name, "matrix": node.transform.matrix(), "children": ids(&node.children),
                "shapes": shapes.collect::<Value>(), "properties": node.properties,
            })
        });
        let materials = scene.materials.iter().map(|material| {
            json!({
                "name": material.name, "diffuse": material.diffuse, "ambient": material.ambient,
                "specular": material.specular, "emissive": material.emissive,
                "shininess": material.shininess,
                "texture": material.texture.map(|id| &scene[id].name),
            })
        });
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("header", &self.header)?;
        map.serialize_entry("roots", &ids(&scene.roots))?;
        map.serialize_entry("nodes", &nodes.collect::<Value>())?;
        map.serialize_entry("materials", &materials.collect::<Value>())?;
        map.serialize_entry("meshes", &scene.meshes.iter().map(Arrays).collect::<Vec<_>>())?;
        map.end()
    }
}

struct Arrays<'a>(&'a Mesh);

impl Serialize for Arrays<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("corners", &self.0.primitive.corners())?;
        map.serialize_entry("origin", &self.0.origin)?;
        map.serialize_entry("positions", &self.0.positions)?;
        map.serialize_entry("normals", &self.0.normals)?;
        map.serialize_entry("uvs", &self.0.uvs)?;
        map.serialize_entry("colors", &self.0.colors)?;
        map.serialize_entry("indices", &self.0.indices)?;
        map.end()
    }
}
