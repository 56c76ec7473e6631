//! Accumulated looks as the scene's materials and textures.

use facetry_base::{ErrorKind, Input, Job, Report, Resolver, Result, invalid};
use facetry_scene::{self as scene, Image, MaterialId, Mesh, Scene, TextureId, Wrap};
use foldhash::HashMap;
use glam::{Mat4, Vec3, Vec4};

use super::look::{Look, material_field};
use super::source::{Address, Source, text_of};
use super::texels;
use crate::Assembly;
use crate::graph::{AttributeKind, Material, Texture, keys};

/// The fields of a texture (table 19).
const IMAGE: usize = 0;
const WRAP: usize = 3;
const BLEND: usize = 4;
const TRANSFORM: usize = 5;
const GENERATION: usize = 6;

/// Fields of a draw style (table 34), each with its flag (table 35).
const CULLS_BACKS: (usize, u8) = (1, 0x01);
const IS_OUTLINED: (usize, u8) = (2, 0x04);
const IS_LIT: (usize, u8) = (3, 0x08);

/// Blend types in which the picture takes the place of the surface's colour (table 27).
const DECAL: i32 = 1;
const REPLACE: i32 = 3;
/// Coordinates are distances from planes in the model (table 29).
const LINEAR_IN_MODEL: i32 = 1;

/// A texture's generation and transform of coordinates, as bits. It is baked into meshes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Mapping {
    planes: [Option<[u32; 4]>; 2],
    transform: [u32; 16],
}

impl Mapping {
    pub(super) fn apply(&self, mesh: &mut Mesh) {
        if self.planes != [None; 2] {
            mesh.uvs.resize(mesh.positions.len(), [0.0; 2]);
        }
        let transform = Mat4::from_cols_array(&self.transform.map(f32::from_bits));
        for (uv, &position) in mesh.uvs.iter_mut().zip(&mesh.positions) {
            let distance = |plane: [u32; 4]| {
                Vec4::from(plane.map(f32::from_bits)).dot(Vec3::from(position).extend(1.0))
            };
            let [s, t] = [0, 1].map(|axis| self.planes[axis].map_or(uv[axis], distance));
            let mapped = transform * Vec4::new(s, t, 0.0, 1.0);
            *uv = [mapped.x / mapped.w, mapped.y / mapped.w];
        }
    }
}

/// The bits of a material's numbers, its flags, its texture and its name.
type MaterialKey = ([[u32; 3]; 5], [bool; 2], Option<TextureId>, String);

/// Adds each different material and texture to a scene once.
pub(super) struct Materials<'a> {
    assembly: &'a Assembly<'a>,
    sources: &'a [Source<'a>],
    job: &'a Job,
    resolver: Resolver,
    known: HashMap<MaterialKey, MaterialId>,
    textures: HashMap<(Address, [Wrap; 2]), Option<TextureId>>,
}

impl<'a> Materials<'a> {
    pub(super) fn new(assembly: &'a Assembly<'a>, sources: &'a [Source<'a>], job: &'a Job) -> Self {
        let (known, textures) = Default::default();
        Self { assembly, sources, job, resolver: assembly.resolver.clone(), known, textures }
    }

    fn kind(&self, source: Option<Address>) -> Option<&'a AttributeKind> {
        Some(&source?.attribute(self.sources)?.kind)
    }

    fn material_for(&self, look: &Look, field: usize) -> Option<&'a Material> {
        match self.kind(look.material.sources[field])? {
            AttributeKind::Material(material) => Some(material),
            _ => None,
        }
    }

    fn texture_for(&self, look: &Look, field: usize) -> Option<&'a Texture> {
        match self.kind(look.texture.sources[field])? {
            AttributeKind::TextureImage(versions) => Texture::current(versions),
            _ => None,
        }
    }

    fn style_flag(&self, look: &Look, (field, flag): (usize, u8)) -> Option<bool> {
        match self.kind(look.draw_style.sources[field])? {
            AttributeKind::DrawStyle(flags) => Some(flags & flag != 0),
            _ => None,
        }
    }

    fn name_of(&self, address: Option<Address>) -> String {
        let name = address.and_then(|address| {
            let source = &self.sources[address.file as usize];
            text_of(&source.properties(source.index.element(address.place).id), keys::NAME)
        });
        name.unwrap_or_default().into()
    }

    /// Which of a shape's sets of texture coordinates the look uses.
    pub(super) fn texture_set(&self, look: &Look) -> usize {
        let channel = |texture: &Texture| {
            texture.coordinate_channel.filter(|&c| c >= 0).unwrap_or(texture.channel)
        };
        self.texture_for(look, IMAGE).map_or(0, |texture| channel(texture).max(0) as usize)
    }

    pub(super) fn overrides_vertex_colors(&self, look: &Look) -> bool {
        let material = self.material_for(look, material_field::OVERRIDE);
        material.is_some_and(|material| material.flags & Material::OVERRIDES_VERTEX_COLORS != 0)
    }

    /// How the look changes texture coordinates, if it does.
    pub(super) fn mapping(&self, look: &Look, report: &mut Report) -> Option<Mapping> {
        self.texture_for(look, IMAGE)?;
        let identity = Mat4::IDENTITY.to_cols_array();
        let transform = self.texture_for(look, TRANSFORM).map(|texture| texture.transform);
        let transform = transform.filter(|cells| *cells != [0.0; 16]).unwrap_or(identity);
        let planes = [0, 1].map(|axis| {
            let texture = self.texture_for(look, GENERATION)?;
            if texture.generation_modes[axis] > LINEAR_IN_MODEL {
                report.loss(
                    "jt.texture-mapping",
                    "a texture mapping that follows the viewer is left out",
                );
            }
            (texture.generation_modes[axis] == LINEAR_IN_MODEL)
                .then(|| texture.generation_planes[axis].map(f32::to_bits))
        });
        (planes != [None; 2] || transform != identity)
            .then(|| Mapping { planes, transform: transform.map(f32::to_bits) })
    }

    /// The material of a mesh that has this look, if the file says anything of it.
    pub(super) fn material(
        &mut self,
        look: &Look,
        has_colors: bool,
        has_uvs: bool,
        scene: &mut Scene,
        report: &mut Report,
    ) -> Result<Option<MaterialId>> {
        if *look == Look::default() && !has_colors {
            return Ok(None);
        }
        let mut own = scene::Material::default();
        let unit = |value: f32| if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) };
        let rgb = |color: [f32; 4]| [0, 1, 2].map(|channel| unit(color[channel]));
        let field = |field: usize| self.material_for(look, field);
        own.name = self.name_of(look.material.sources[material_field::DIFFUSE]);
        field(material_field::DIFFUSE)
            .inspect(|found| own.diffuse[..3].copy_from_slice(&rgb(found.diffuse)));
        field(material_field::ALPHA).inspect(|found| own.diffuse[3] = unit(found.diffuse[3]));
        field(material_field::AMBIENT).inspect(|found| own.ambient = rgb(found.ambient));
        field(material_field::EMISSION).inspect(|found| own.emissive = rgb(found.emission));
        if let Some(found) = field(material_field::SPECULAR) {
            (own.specular, own.shininess) =
                (rgb(found.specular), unit(found.shininess / 128.0) * 128.0);
        }
        own.double_sided = self.style_flag(look, CULLS_BACKS) != Some(true);
        own.unlit = self.style_flag(look, IS_LIT) == Some(false);
        if self.style_flag(look, IS_OUTLINED) == Some(true) {
            report.loss("jt.outlined", "polygons that are drawn as outlines become filled");
        }
        match look.texture.sources[IMAGE] {
            Some(address) if has_uvs => own.texture = self.texture(address, look, scene, report)?,
            Some(_) => {
                _ = report.loss("jt.texture-mapping", "a texture without coordinates is left out")
            }
            None => {}
        }
        // In JT these replace the material's colour, and in the scene they multiply it.
        let is_replacing = |texture: &Texture| matches!(texture.blend_type, DECAL | REPLACE);
        if has_colors
            || own.texture.is_some() && self.texture_for(look, BLEND).is_some_and(is_replacing)
        {
            own.diffuse[..3].fill(1.0);
        }
        Ok(Some(self.add(own, scene)))
    }

    pub(super) fn add(&mut self, material: scene::Material, scene: &mut Scene) -> MaterialId {
        let scene::Material { diffuse, ambient, specular, emissive, shininess, .. } = &material;
        let [red, green, blue, alpha] = *diffuse;
        let numbers =
            [[red, green, blue], *ambient, *specular, *emissive, [alpha, *shininess, 0.0]];
        let bits = numbers.map(|three| three.map(f32::to_bits));
        let key = (
            bits,
            [material.double_sided, material.unlit],
            material.texture,
            material.name.clone(),
        );
        *self.known.entry(key).or_insert_with(|| scene.add_material(material))
    }

    fn texture(
        &mut self,
        address: Address,
        look: &Look,
        scene: &mut Scene,
        report: &mut Report,
    ) -> Result<Option<TextureId>> {
        let wrap =
            [0, 1].map(|axis| match self.texture_for(look, WRAP).map(|t| t.wrap_modes[axis]) {
                Some(1 | 4 | 5) => Wrap::Clamp,
                Some(3) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
        if let Some(&known) = self.textures.get(&(address, wrap)) {
            return Ok(known);
        }
        let id =
            match self.texture_for(look, IMAGE).map(|texture| self.image(texture, address.file)) {
                None => None,
                Some(Ok(image)) => {
                    let mut texture = scene::Texture::new(image);
                    (texture.name, texture.wrap) = (self.name_of(Some(address)), wrap);
                    Some(scene.add_texture(texture))
                }
                Some(Err(error)) if error.kind() == ErrorKind::Limit => return Err(error),
                Some(Err(error)) => {
                    report.loss("jt.texture", format!("a texture is left out: {error}"));
                    None
                }
            };
        self.textures.insert((address, wrap), id);
        Ok(id)
    }

    fn image(&mut self, texture: &Texture, file: u32) -> Result<Image> {
        if let Some(image) = texture.images.first() {
            return texels::to_image(image, self.assembly.file(file).header.byte_order, self.job);
        }
        let name = texture.file_names.first().map_or("", |name| name.trim_end_matches('\0'));
        let path = self.resolver.resolve(self.assembly.input(file).path(), name);
        self.job.refers_to(path.as_deref().ok());
        let input = Input::open(path.map_err(|why| invalid!("its file \"{name}\" {why}"))?)?;
        Image::from_file(input.bytes().clone())
            .ok_or_else(|| invalid!("\"{name}\" is neither PNG nor JPEG"))
    }
}
