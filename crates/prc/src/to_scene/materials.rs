//! From styles to the scene's materials.

use facetry_base::{Job, Report};
use facetry_scene::{Material, MaterialId, Scene, Texture, TextureId, Wrap};
use foldhash::HashMap;
use glam::{DAffine2, DVec2};

use super::look::{Look, StyleId};
use crate::File;
use crate::record::{self, Finish, Globals, Index, Style, TextureDefinition};

/// The layers of texture that are looked through for the one that gives the colour.
const MOST_LAYERS: usize = 16;
const GIVES_COLOR: u32 = 0x1;
const REPLACE: i32 = 2;
const DECAL: i32 = 4;

/// What a mesh has that a material depends on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Surface {
    pub(crate) has_uvs: bool,
    pub(crate) has_colors: bool,
}

/// A material, and what its texture wants done to a mesh's coordinates.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Finished {
    pub(crate) material: Option<MaterialId>,
    pub(crate) uv_transform: Option<DAffine2>,
}

/// A picture's bytes and size, and what lies beyond its edges.
type TextureKey<'a> = (&'a [u8], [u32; 2], [Wrap; 2]);

pub(crate) struct Materials<'a> {
    file: &'a File,
    job: &'a Job,
    by_look: HashMap<(Option<StyleId>, Option<u8>, Surface), Finished>,
    /// Each structure has its own styles, and most repeat those of others.
    by_value: HashMap<String, MaterialId>,
    textures: HashMap<TextureKey<'a>, Option<TextureId>>,
    pub(crate) report: Report,
}

impl<'a> Materials<'a> {
    pub(crate) fn new(file: &'a File, job: &'a Job) -> Self {
        let (by_look, by_value, textures) = Default::default();
        Self { file, job, by_look, by_value, textures, report: Report::new() }
    }

    /// The material of a surface with some look.
    pub(crate) fn of(&mut self, look: &Look, surface: Surface, scene: &mut Scene) -> Finished {
        let key = (look.style(), look.opacity(), surface);
        if key.0.is_none() && key.1.is_none_or(|opacity| opacity == u8::MAX) {
            return Finished::default();
        }
        if let Some(&known) = self.by_look.get(&key) {
            return known;
        }
        let (mut material, mut uv_transform) = (Material::default(), None);
        if let Some((id, style)) = key.0.and_then(|id| Some((id, id.of(self.file)?))) {
            let globals = &self.file.structures[id.structure].globals;
            let texture;
            (material, texture) = self.styled(style, globals);
            if let Some(texture) = texture.filter(|_| self.can_map(surface)) {
                material.texture = self.texture(id.structure, texture, scene);
                uv_transform = material.texture.map(|_| uv_transform_of(texture));
                if material.texture.is_some() && matches!(texture.function, REPLACE | DECAL) {
                    material.diffuse[..3].fill(1.0);
                }
            }
        }
        // A mesh's own colours take the place of the material's; in the scene they multiply it.
        if surface.has_colors {
            material.diffuse[..3].fill(1.0);
        }
        // Where the two agree, the material's opacity is the more exact.
        if let Some(opacity) =
            look.opacity().filter(|&it| f32::from(it) != (material.diffuse[3] * 255.0).round())
        {
            material.diffuse[3] = f32::from(opacity) / 255.0;
        }
        let entry = self.by_value.entry(format!("{material:?}"));
        let material = Some(*entry.or_insert_with(|| scene.add_material(material)));
        *self.by_look.entry(key).or_insert(Finished { material, uv_transform })
    }

    fn can_map(&mut self, surface: Surface) -> bool {
        if !surface.has_uvs {
            let message = "a texture is left out where its mesh stores no texture coordinates";
            self.report.loss("prc.texture-unmapped", message);
        }
        surface.has_uvs
    }

    fn styled(
        &mut self,
        style: &Style,
        globals: &'a Globals,
    ) -> (Material, Option<&'a TextureDefinition>) {
        let (mut material, mut texture) = (Material::default(), None);
        if style.is_material {
            let mut finish = style.color.of(&globals.materials);
            if let Some(Finish::TextureApplication(application)) = finish {
                texture = self.color_layer(style.color, globals);
                finish = application.material.of(&globals.materials);
            }
            if let Some(Finish::Material(stored)) = finish {
                material = phong(stored, globals);
            } else if texture.is_some() {
                material = Material::colored([1.0; 4]);
            }
        } else if let Some([red, green, blue]) = color(globals, style.color) {
            material = Material::colored([red, green, blue, 1.0]);
        }
        if material.name.is_empty() {
            material.name = style.base.name.to_str().into_owned();
        }
        let flags = style.rendering[0].unwrap_or(0);
        material.double_sided = flags & Style::CULLING != Style::CULL_BACKS;
        material.unlit = flags & Style::NO_LIGHT != 0;
        (material, texture)
    }

    /// The first layer of texture that gives the colour. The others are reported.
    fn color_layer(&mut self, first: Index, globals: &'a Globals) -> Option<&'a TextureDefinition> {
        let layer = |index: Index| match index.of(&globals.materials) {
            Some(Finish::TextureApplication(application)) => Some(application),
            _ => None,
        };
        let layers = std::iter::successors(layer(first), |above| layer(above.next));
        let mut found = None;
        for texture in layers.take(MOST_LAYERS).filter_map(|it| it.texture.of(&globals.textures)) {
            let roles = texture.mapping_attributes;
            if found.is_none() && (roles == 0 || roles & GIVES_COLOR != 0) {
                found = Some(texture);
            } else {
                let message = "only the texture that gives a surface its colour is kept";
                self.report.loss("prc.texture-layers", message);
            }
        }
        found
    }

    fn texture(
        &mut self,
        structure: usize,
        definition: &TextureDefinition,
        scene: &mut Scene,
    ) -> Option<TextureId> {
        let structure = &self.file.structures[structure];
        let picture = definition.picture.of(&structure.globals.pictures);
        let bytes = picture.and_then(|picture| self.file.picture_bytes(structure, picture));
        let Some((picture, bytes)) = picture.zip(bytes) else {
            self.report.loss("prc.bad-picture", "a texture is left out: its picture is missing");
            return None;
        };
        let wrap = [definition.wrap_s, definition.wrap_t].map(|mode| match mode {
            2..=4 => Wrap::Clamp,
            5 => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        let key = (&bytes[..], [picture.width, picture.height], wrap);
        *self.textures.entry(key).or_insert_with(|| match picture.to_image(bytes, self.job) {
            Ok(image) => {
                let mut texture = Texture::new(image);
                (texture.name, texture.wrap) = (picture.base.name.to_str().into_owned(), wrap);
                Some(scene.add_texture(texture))
            }
            Err(error) => {
                self.report.loss("prc.bad-picture", format!("a texture is left out: {error}"));
                None
            }
        })
    }
}

fn within_one(value: f64) -> f32 {
    if value > 0.0 { value.min(1.0) as f32 } else { 0.0 }
}

pub(super) fn color(globals: &Globals, index: Index) -> Option<[f32; 3]> {
    globals.color(index).map(|color| color.map(within_one))
}

fn phong(stored: &record::Material, globals: &Globals) -> Material {
    let mut material = Material::default();
    if let Some([red, green, blue]) = color(globals, stored.diffuse) {
        material = Material::colored([red, green, blue, 1.0]);
    }
    // HOOPS leaves the opacity of solid materials at 0.
    material.diffuse[3] = Some(within_one(stored.alphas[1])).filter(|&a| a > 0.0).unwrap_or(1.0);
    material.ambient = color(globals, stored.ambient).unwrap_or(material.ambient);
    material.specular = color(globals, stored.specular).unwrap_or(material.specular);
    material.emissive = color(globals, stored.emissive).unwrap_or(material.emissive);
    // Most writers give a share of OpenGL's greatest exponent; a few give the exponent.
    let share = if stored.shininess > 1.0 { stored.shininess / 128.0 } else { stored.shininess };
    material.shininess = 128.0 * within_one(share);
    material.name = stored.base.name.to_str().into_owned();
    material
}

fn uv_transform_of(texture: &TextureDefinition) -> DAffine2 {
    let Some(stored) = &texture.transformation else { return DAffine2::IDENTITY };
    let is_inverted = DVec2::new(stored.invert_s.into(), stored.invert_t.into());
    let inversion =
        DAffine2::from_translation(is_inverted) * DAffine2::from_scale(1.0 - 2.0 * is_inverted);
    let transform = inversion * stored.transform.to_affine();
    if transform.is_finite() { transform } else { DAffine2::IDENTITY }
}
