//! The styles, colours and texture coordinates of a compressed mesh (8.8.9.5 to 8.8.9.8).
//!
//! The walk does not depend on them, so a fault here costs no triangle.

use super::history::History;
use super::wound;
use crate::mesh::Paint;
use crate::mesh::soup::Soup;
use crate::record::{CompressedMesh, CompressedTexture, Graphics, Index};

/// Whether a face has its flag set. One flag may stand for all faces.
fn flag_of(flags: &[bool], face: usize) -> bool {
    flags.get(face).or(flags.last()).is_some_and(|&flag| flag)
}

/// Paints the soup's triangles, and says whether the arrays were exactly as long as they needed.
pub(super) fn read(
    mesh: &CompressedMesh,
    faces: usize,
    is_flipped: &[bool],
    soup: &mut Soup,
) -> bool {
    let mut reader = AttributeReader {
        mesh,
        face_styles: vec![None; faces],
        styles_used: 0,
        colors: mesh.colors.as_ref().map_or(&[], |colors| colors.values.as_chunks().0),
        uvs: mesh.texture.as_ref().map(|texture| UvReader::new(texture, soup.positions.len())),
        ran_out: false,
    };
    let mut start = 0;
    for same in mesh.triangle_faces.chunk_by(|a, b| a == b) {
        reader.run(same[0] as usize, start, &is_flipped[start..][..same.len()], soup);
        start += same.len();
    }
    !reader.ran_out
        && reader.colors.is_empty()
        && reader.uvs.is_none_or(|uvs| uvs.fresh.is_empty() && uvs.ages.is_empty())
}

struct AttributeReader<'a> {
    mesh: &'a CompressedMesh,
    /// The style and behaviour of each face that has one and was met.
    face_styles: Vec<Option<(Index, u16)>>,
    styles_used: usize,
    colors: &'a [[u8; 5]],
    uvs: Option<UvReader<'a>>,
    ran_out: bool,
}

impl AttributeReader<'_> {
    /// Adds the attributes of some triangles of one face, from number `start` on.
    fn run(&mut self, face: usize, start: usize, is_flipped: &[bool], to: &mut Soup) {
        let count = is_flipped.len();
        let colors = self.mesh.colors.as_ref().filter(|colors| flag_of(&colors.faces, face));
        let colored = colors.map_or(0, |_| self.add_colors(start, is_flipped, to));
        let uvs = self.uvs.as_mut().filter(|reader| reader.covers(face));
        let has_uvs = uvs.is_some();
        let mapped = uvs.map_or(0, |reader| reader.add(start, is_flipped, to));
        self.ran_out |= colors.is_some() && colored < count || has_uvs && mapped < count;
        let mut done = 0;
        while done < count {
            let (style, behavior) = self.style(face);
            let (has_uvs, has_colors) = (done < mapped, done < colored);
            let is_even = [mapped, colored].iter().all(|&end| end <= done || end == count);
            let alike = if is_even && self.face_styles[face].is_some() { count - done } else { 1 };
            to.paint(alike, Paint { style, behavior, face: None, has_uvs, has_colors });
            done += alike;
        }
    }

    /// Gives the number of triangles for which there were colours.
    fn add_colors(&mut self, start: usize, is_flipped: &[bool], to: &mut Soup) -> usize {
        let color =
            |[has_alpha, r, g, b, a]: [u8; 5]| [r, g, b, if has_alpha != 0 { a } else { u8::MAX }];
        to.colors.resize(3 * start, [0; 4]);
        for (&[a, b, c], &is_flipped) in self.colors.as_chunks().0.iter().zip(is_flipped) {
            to.colors.extend(wound([color(a), color(b), color(c)], is_flipped));
        }
        let count = to.colors.len() / 3 - start;
        self.colors = &self.colors[3 * count..];
        count
    }

    #[inline]
    fn style(&mut self, face: usize) -> (Index, u16) {
        if let Some(known) = self.face_styles[face] {
            return known;
        }
        let (mesh, place) = (self.mesh, self.styles_used);
        self.styles_used += 1;
        let style = Index(mesh.styles.get(place).map_or(0, |&style| style.into()));
        let behavior = mesh.behaviors.as_ref().and_then(|behaviors| behaviors.get(place));
        let found = (style, behavior.map_or(Graphics::SHOW, |&bits| bits.into()));
        if !mesh.has_many_styles.as_ref().is_some_and(|faces| flag_of(faces, face)) {
            self.face_styles[face] = Some(found);
        }
        found
    }
}

struct UvReader<'a> {
    texture: &'a CompressedTexture,
    corners_read: usize,
    ages: &'a [u32],
    fresh: &'a [[f32; 2]],
    history: History<[f32; 2]>,
}

impl<'a> UvReader<'a> {
    fn new(texture: &'a CompressedTexture, points: usize) -> Self {
        let (ages, fresh) = (&texture.references[..], texture.coordinates.as_chunks().0);
        Self { texture, corners_read: 0, ages, fresh, history: History::new(points, fresh.len()) }
    }

    fn covers(&self, face: usize) -> bool {
        self.texture.faces.as_ref().is_none_or(|faces| flag_of(faces, face))
    }

    /// Gives the number of triangles before the first whose coordinates are missing.
    fn add(&mut self, start: usize, is_flipped: &[bool], to: &mut Soup) -> usize {
        to.uvs.reserve_exact(to.corners.len() - to.uvs.len());
        to.uvs.resize(3 * start, [0.0; 2]);
        let mut whole = is_flipped.len();
        let triangles = to.corners.as_chunks().0[start..].iter().zip(is_flipped);
        for (place, (&vertices, &is_flipped)) in triangles.enumerate() {
            let mut uvs = [[0.0; 2]; 3];
            for (uv, vertex) in uvs.iter_mut().zip(wound(vertices, is_flipped)) {
                match self.corner(to.normals.point(vertex)) {
                    Some(found) => *uv = found,
                    None => whole = whole.min(place),
                }
            }
            to.uvs.extend(wound(uvs, is_flipped));
        }
        whole
    }

    #[inline(always)]
    fn corner(&mut self, point: u32) -> Option<[f32; 2]> {
        let place = self.corners_read;
        self.corners_read += 1;
        if self.texture.is_reference.get(place / 32)? >> (place % 32) & 1 != 0 {
            let age = *self.ages.split_off_first()?;
            return self.history.get(point, age);
        }
        let uv = *self.fresh.split_off_first()?;
        self.history.add(point, uv);
        Some(uv)
    }
}
