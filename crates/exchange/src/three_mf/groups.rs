//! The groups of materials, colours and texture coordinates, from which triangles pick.

use facetry_base::{Result, invalid};
use facetry_scene::{Color, Material, MaterialId, Scene, TextureId};
use foldhash::HashMap;

use super::xml::{Tag, Xml};
use crate::Source;
use crate::assemble::out_of_range;
use crate::print::fraction;
use crate::scan::{Numbers, quoted};

/// A resource from which each corner of a triangle picks an entry.
pub(super) enum Group {
    Materials(Vec<MaterialId>),
    Colors(Vec<Color>),
    /// With the material that shows the texture, if that could be read.
    Uvs(Option<MaterialId>, Vec<[f32; 2]>),
    /// The group of the top layer, and for each entry its own in that group.
    Layers(u32, Vec<u32>),
    /// Of a kind that is not read.
    Other,
}

/// Reads one group, whose element was just opened.
pub(super) struct GroupReader<'a, 'text, 'source> {
    pub(super) xml: &'a mut Xml<'text>,
    pub(super) source: &'a mut Source<'source>,
    pub(super) scene: &'a mut Scene,
    pub(super) numbers: &'a mut Numbers,
    pub(super) earlier: &'a HashMap<u32, Group>,
    pub(super) textures: &'a HashMap<u32, TextureId>,
}

impl GroupReader<'_, '_, '_> {
    /// Gives nothing, and reads nothing, for an element that is no known group.
    pub(super) fn read(&mut self, tag: &Tag) -> Result<Option<Group>> {
        Ok(Some(match tag.name() {
            "basematerials" => self.base_materials()?,
            "compositematerials" => self.mixtures(tag)?,
            "colorgroup" => {
                let mut colors = self.entries(|_, entry| {
                    parse_color(&entry.needs(entry.values(["color"])?[0].take(), "color")?)
                })?;
                mend_opacity(&mut colors);
                Group::Colors(colors)
            }
            "texture2dgroup" => self.uvs(tag)?,
            "multiproperties" => self.layers(tag)?,
            _ => return Ok(None),
        }))
    }

    fn entries<T>(&mut self, mut read: impl FnMut(&mut Self, &Tag) -> Result<T>) -> Result<Vec<T>> {
        let (depth, mut all) = (self.xml.depth, Vec::new());
        while let Some(entry) = self.xml.next_within(depth)? {
            self.source.job.check_depth(self.xml.depth, "elements")?;
            all.push(read(self, &entry)?);
        }
        Ok(all)
    }

    fn add_material(&mut self, name: String, color: Color) -> Result<MaterialId> {
        self.source.job.charge(size_of::<Material>() as u64)?;
        let mut material = Material::colored(color);
        material.name = name;
        Ok(self.scene.add_material(material))
    }

    fn base_materials(&mut self) -> Result<Group> {
        let ids = self.entries(|reader, entry| {
            let [name, color] = entry.values(["name", "displaycolor"])?;
            let color = parse_color(color.as_deref().unwrap_or("#CCCCCC"))?;
            reader.add_material(name.unwrap_or_default().into(), color)
        })?;
        let mut colors: Vec<Color> = ids.iter().map(|&id| self.scene[id].diffuse).collect();
        mend_opacity(&mut colors);
        ids.iter().zip(colors).for_each(|(&id, color)| self.scene[id].diffuse = color);
        Ok(Group::Materials(ids))
    }

    /// A mixture shows its materials' colours in their shares (materials extension, chapter 4).
    fn mixtures(&mut self, tag: &Tag) -> Result<Group> {
        let id = tag.needs(tag.indices(["matid"])?[0], "matid")?;
        let Some(Group::Materials(bases)) = self.earlier.get(&id) else {
            return Err(invalid!("there is no group of materials {id}"));
        };
        let color_of = |index: u32| match bases.get(index as usize) {
            Some(&base) => Ok(self.scene[base].diffuse),
            None => Err(out_of_range(index, bases.len(), "materials")),
        };
        let colors: Vec<Color> =
            tag.index_list("matindices")?.into_iter().map(color_of).collect::<Result<_>>()?;
        let even = mix(&colors, &vec![1.0; colors.len()]).unwrap_or(Material::default().diffuse);
        let ids = self.entries(|reader, entry| {
            let values = entry.needs(entry.values(["values"])?[0].take(), "values")?;
            let share = |word| reader.numbers.any(word).map(|share| fraction(share as f32));
            let shares: Vec<f32> = values.split_whitespace().map(share).collect::<Result<_>>()?;
            reader.add_material(String::new(), mix(&colors, &shares).unwrap_or(even))
        })?;
        Ok(Group::Materials(ids))
    }

    fn uvs(&mut self, tag: &Tag) -> Result<Group> {
        let mut material = Material::colored([1.0; 4]);
        material.texture =
            tag.indices(["texid"])?[0].and_then(|id| self.textures.get(&id).copied());
        let material = material.texture.map(|_| self.scene.add_material(material));
        let uvs = self.entries(|reader, entry| {
            let number = |value: Option<_>| entry.needs(value, "u and v");
            let [u, v] = entry.values(["u", "v"])?.map(number);
            Ok([reader.numbers.any(u?.trim())? as f32, reader.numbers.any(v?.trim())? as f32])
        })?;
        Ok(Group::Uvs(material, uvs))
    }

    /// Colours and textures lie over the material (materials extension, chapter 5).
    fn layers(&mut self, tag: &Tag) -> Result<Group> {
        let layers = tag.index_list("pids")?;
        let &top = tag.needs(layers.last(), "pids")?;
        if layers.len() > 1 {
            self.source.skip("the layers of a surface under its top one");
        }
        let entries = self.entries(|_, entry| {
            Ok(entry.index_list("pindices")?.get(layers.len() - 1).copied().unwrap_or(0))
        })?;
        Ok(Group::Layers(top, entries))
    }
}

/// Nothing if the shares of these colours are all 0.
fn mix(colors: &[Color], shares: &[f32]) -> Option<Color> {
    let parts = || colors.iter().zip(shares);
    let total: f32 = parts().map(|(_, share)| share).sum();
    let channel = |at: usize| parts().map(|(color, share)| color[at] * share).sum::<f32>() / total;
    (total > 0.0).then(|| [0, 1, 2, 3].map(channel).map(fraction))
}

/// Some programs leave the opacity 0 throughout, which no slicer looks at.
fn mend_opacity(colors: &mut [Color]) {
    if colors.iter().all(|color| color[3] == 0.0) {
        colors.iter_mut().for_each(|color| color[3] = 1.0);
    }
}

/// A colour as `#RRGGBB` or `#RRGGBBAA`.
fn parse_color(text: &str) -> Result<Color> {
    let digits = text.trim().trim_start_matches('#');
    let bytes = match (u32::from_str_radix(digits, 16), digits.len()) {
        (Ok(rgb), 6) => (rgb << 8 | 0xFF).to_be_bytes(),
        (Ok(rgba), 8) => rgba.to_be_bytes(),
        _ => return Err(invalid!("{} is not a colour", quoted(text))),
    };
    Ok(bytes.map(|byte| f32::from(byte) / 255.0))
}
