//! Materials, textures and lights.

use std::f32::consts::FRAC_PI_2;

use facetry_base::{Job, Report};
use facetry_scene::{Light, LightKind, Material, MaterialId, Scene, Shape, Wrap};
use foldhash::HashMap;

use super::buffer::linear;
use super::json::{Items, Json};
use crate::flatten::base_color;
use crate::gltf::{FULL_LIGHT, gl};
use crate::losses::has_vertex_opacity;
use crate::pictures::Pictures;
use crate::print::Print;

/// A glTF material depends on the mesh as well: on its colours and its texture coordinates.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Variant {
    material: Option<MaterialId>,
    colored_by_vertices: bool,
    picture: Option<usize>,
    see_through: bool,
}

pub(super) struct Looks<'a> {
    scene: &'a Scene,
    pub(super) pictures: Pictures,
    variants: HashMap<Variant, usize>,
    /// For each mesh, once known, whether a vertex is see-through.
    vertex_opacity: Vec<Option<bool>>,
    materials: Items,
    lights: Items,
    any_unlit: bool,
}

impl<'a> Looks<'a> {
    pub(super) fn new(scene: &'a Scene) -> Self {
        Self {
            scene,
            pictures: Pictures::default(),
            variants: HashMap::default(),
            vertex_opacity: vec![None; scene.meshes.len()],
            materials: Items::default(),
            lights: Items::default(),
            any_unlit: false,
        }
    }

    /// The index of a shape's material. Every shape gets one, as glTF's default is dark metal.
    pub(super) fn material(&mut self, shape: Shape, job: &Job, report: &mut Report) -> usize {
        let (scene, mesh) = (self.scene, &self.scene[shape.mesh]);
        let default = Material::colored(base_color(scene, mesh, None));
        let material = shape.material.map_or(&default, |id| &scene[id]);
        let texture = material.texture.filter(|_| !mesh.uvs.is_empty());
        if texture != material.texture {
            let message = "a texture was left out of a mesh that has no texture coordinates";
            report.loss("write.textures", message);
        }
        let picture = texture.and_then(|id| self.pictures.place(scene, id, job, report));
        let vertex_opacity = &mut self.vertex_opacity[shape.mesh.index()];
        let variant = Variant {
            material: shape.material,
            colored_by_vertices: shape.material.is_none() && !mesh.colors.is_empty(),
            picture,
            see_through: material.diffuse[3] < 1.0
                || picture.is_some_and(|index| !self.pictures.used[index].opaque)
                || *vertex_opacity.get_or_insert_with(|| has_vertex_opacity(mesh)),
        };
        self.any_unlit |= material.unlit;
        let add = || self.materials.add(|json| describe_material(material, variant, json));
        *self.variants.entry(variant).or_insert_with(add)
    }

    /// The index of a light (KHR_lights_punctual).
    pub(super) fn light(&mut self, light: &Light) -> usize {
        self.lights.add(|json| {
            match light.kind {
                LightKind::Directional => json.key("type").string("directional"),
                LightKind::Spot { half_angle } => {
                    let widest = FRAC_PI_2.next_down();
                    let angle = if half_angle < widest { half_angle.max(1e-4) } else { widest };
                    json.key("type").string("spot").key("spot").text("{");
                    json.key("outerConeAngle").real(angle).text("}")
                }
                _ => json.key("type").string("point"),
            };
            json.numbers("color", &linear_rgb(light.color));
            json.key("intensity").real(light.intensity.max(0.0) * FULL_LIGHT);
        })
    }

    pub(super) fn describe(&self, has_instances: bool, json: &mut Vec<u8>) {
        let extensions = [
            has_instances.then_some(super::particles::INSTANCING),
            (!self.lights.is_empty()).then_some("KHR_lights_punctual"),
            self.any_unlit.then_some("KHR_materials_unlit"),
        ];
        json.list("extensionsUsed", extensions.into_iter().flatten(), |json, name| {
            json.string(name);
        });
        if !self.lights.is_empty() {
            json.key("extensions").text(r#"{"KHR_lights_punctual":{"#);
            self.lights.describe("lights", json);
            json.text("}}");
        }
        self.materials.describe("materials", json);
        json.list("textures", 0..self.pictures.used.len(), |json, index| {
            json.text("{").key("source").integer(index).key("sampler").integer(index).text("}");
        });
        json.list("samplers", &self.pictures.used, |json, picture| {
            let [s, t] = self.scene[picture.texture].wrap.map(|wrap| match wrap {
                Wrap::Mirror => gl::MIRRORED_REPEAT,
                Wrap::Clamp => gl::CLAMP_TO_EDGE,
                _ => gl::REPEAT,
            });
            json.text("{").key("wrapS").integer(s).key("wrapT").integer(t).text("}");
        });
    }
}

fn linear_rgb([red, green, blue]: [f32; 3]) -> [f32; 3] {
    let [red, green, blue, _] = linear([red, green, blue, 1.0]);
    [red, green, blue]
}

fn describe_material(material: &Material, variant: Variant, json: &mut Vec<u8>) {
    // The microfacet lobe as wide as the Phong highlight (Walter et al. 2007, section 5.2).
    let roughness = (2.0 / (material.shininess.max(0.0) + 2.0)).sqrt().sqrt();
    json.name(&material.name).key("pbrMetallicRoughness").text("{");
    json.numbers("baseColorFactor", &linear(material.diffuse));
    if let Some(index) = variant.picture {
        json.key("baseColorTexture").text("{").key("index").integer(index).text("}");
    }
    json.key("metallicFactor").text("0").key("roughnessFactor").real(roughness).text("}");
    if material.emissive != [0.0; 3] {
        json.numbers("emissiveFactor", &linear_rgb(material.emissive));
    }
    if variant.see_through {
        json.key("alphaMode").string("BLEND");
    }
    if material.double_sided {
        json.key("doubleSided").text("true");
    }
    if material.unlit {
        json.key("extensions").text(r#"{"KHR_materials_unlit":{}}"#);
    }
}
