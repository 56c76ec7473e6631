//! Materials, textures and lights.

use std::collections::HashMap;
use std::f32::consts::FRAC_PI_4;

use facetry_base::Result;
use facetry_scene::{
    Color, Light, LightKind, Material, MaterialId, Scene, TextureId, Wrap, linear_to_srgb,
};

use super::container::fetch;
use super::data::Data;
use super::item;
use super::schema::{self, Pbr, Root};
use crate::Source;
use crate::gltf::{FULL_LIGHT, gl};
use crate::print::fraction;

/// The materials and textures that were read so far.
#[derive(Default)]
pub(super) struct Looks {
    materials: HashMap<usize, MaterialId>,
    /// By image, wrapping, and whether the material is opaque.
    textures: HashMap<(usize, [Wrap; 2], bool), Option<TextureId>>,
}

impl schema::Material {
    pub(super) fn pbr(&self) -> &Pbr {
        self.extensions.specular_glossiness.as_ref().unwrap_or(&self.pbr_metallic_roughness)
    }

    /// Whether every opacity is to be ignored.
    pub(super) fn is_opaque(&self) -> bool {
        self.alpha_mode.as_deref().is_none_or(|mode| mode == "OPAQUE")
    }
}

impl Looks {
    pub(super) fn material(
        &mut self,
        index: usize,
        (root, data): (&Root, &Data),
        scene: &mut Scene,
        source: &mut Source,
    ) -> Result<MaterialId> {
        if let Some(&id) = self.materials.get(&index) {
            return Ok(id);
        }
        let stored = item(&root.materials, index, "material")?;
        let mut material = phong(stored, source);
        if let Some(used) = &stored.pbr().base_color_texture {
            material.texture =
                self.texture(used.index, stored.is_opaque(), (root, data), scene, source)?;
        }
        Ok(*self.materials.entry(index).or_insert(scene.add_material(material)))
    }

    fn texture(
        &mut self,
        index: usize,
        is_opaque: bool,
        (root, data): (&Root, &Data),
        scene: &mut Scene,
        source: &mut Source,
    ) -> Result<Option<TextureId>> {
        let texture = item(&root.textures, index, "texture")?;
        let Some(index) = texture.source else {
            source.report.loss("read.texture", format!("texture {index} is neither PNG nor JPEG"));
            return Ok(None);
        };
        let image = item(&root.images, index, "image")?;
        let sampler = texture.sampler.map(|at| item(&root.samplers, at, "sampler")).transpose()?;
        let wrap = sampler.map_or([0; 2], |s| [s.wrap_s, s.wrap_t]).map(|mode| match mode {
            gl::CLAMP_TO_EDGE => Wrap::Clamp,
            gl::MIRRORED_REPEAT => Wrap::Mirror,
            _ => Wrap::Repeat,
        });
        Ok(*self.textures.entry((index, wrap, is_opaque)).or_insert_with(|| {
            let file = match (&image.uri, image.buffer_view) {
                (Some(uri), _) => fetch(uri, source),
                (None, Some(view)) => data.view(view).map_err(|error| format!("{index}: {error}")),
                (None, None) => Err(format!("{index} has no data")),
            };
            let file_name = image.uri.as_ref().filter(|uri| !uri.starts_with("data:"));
            let name = image.name.as_ref().or(file_name).map_or("", String::as_str);
            let id = source.texture(name, file, scene)?;
            scene[id].wrap = wrap;
            // An opaque material ignores the alpha of its texture (glTF 3.9.4).
            if is_opaque {
                source.make_opaque(&mut scene[id]);
            }
            Some(id)
        }))
    }
}

fn phong(stored: &schema::Material, source: &mut Source) -> Material {
    let pbr = stored.pbr();
    let mut color = srgb(pbr.base_color_factor.unwrap_or([1.0; 4]));
    color[3] = if stored.is_opaque() { 1.0 } else { color[3] };
    let mut material = Material::colored(color);
    material.name = stored.name.clone().unwrap_or_default();
    (material.double_sided, material.unlit) =
        (stored.double_sided, stored.extensions.unlit.is_some());

    let roughness = pbr.roughness_factor.or(pbr.glossiness_factor.map(|gloss| 1.0 - gloss));
    material.shininess = (2.0 / fraction(roughness.unwrap_or(1.0)).powi(4) - 2.0).min(128.0);
    // The highlights of a metal have its colour.
    let metal = fraction(stored.pbr_metallic_roughness.metallic_factor.unwrap_or(1.0));
    material.specular =
        [0, 1, 2].map(|at| material.specular[at] * (1.0 - metal) + color[at] * metal);
    // Without its map, the factor would make the whole surface glow.
    if stored.emissive_texture.is_none() {
        material.emissive = stored.emissive_factor.map(|x| fraction(linear_to_srgb(x)));
    }
    for (map, what) in [
        (&stored.normal_texture, "normal"),
        (&stored.occlusion_texture, "occlusion"),
        (&stored.emissive_texture, "emission"),
        (&pbr.metallic_roughness_texture, "metal and roughness"),
    ] {
        if map.is_some() {
            source.skip(format!("{what} maps"));
        }
    }
    material
}

pub(super) fn light(stored: &schema::Light) -> Light {
    let kind = match stored.r#type.as_str() {
        "directional" => LightKind::Directional,
        "spot" => LightKind::Spot { half_angle: stored.spot.outer_cone_angle.unwrap_or(FRAC_PI_4) },
        _ => LightKind::Point,
    };
    let color = stored.color.unwrap_or([1.0; 3]).map(|x| fraction(linear_to_srgb(x)));
    let mut light = Light::new(kind, color);
    light.intensity = stored.intensity.unwrap_or(1.0) / FULL_LIGHT;
    light
}

/// A colour of glTF as the scene holds it.
pub(super) fn srgb([red, green, blue, opacity]: [f32; 4]) -> Color {
    // Rounding would leave white just short of 1.
    let encode = |x: f32| if x >= 1.0 { 1.0 } else { linear_to_srgb(x) };
    [encode(red), encode(green), encode(blue), opacity].map(fraction)
}
