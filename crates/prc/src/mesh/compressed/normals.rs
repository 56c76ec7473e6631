//! The stored normals of a compressed mesh (8.8.9.3 and 8.8.9.4).

use std::f64::consts::FRAC_PI_2;

use facetry_base::{Error, Result, invalid};
use glam::{DVec2, DVec3};

use super::exact::NormalFrame;
use super::history::History;
use crate::mesh::variants::Variants;

/// The bits of a reference to one of `count` normals. It is not the function of 10.1.
pub(crate) fn reference_bits(count: u32) -> u32 {
    count.saturating_sub(1).next_power_of_two().ilog2() + 1
}

/// The radians in one step of an angle with `bits` bits.
pub(crate) fn angle_step(bits: u8) -> f64 {
    FRAC_PI_2 / f64::from((1u32 << bits.clamp(1, 16)) - 1)
}

pub(super) struct NormalReader<'a> {
    flags: &'a [bool],
    angles: &'a [u16],
    step: f64,
    is_planar: &'a [bool],
    /// The normal of each planar face that was met.
    planes: Vec<Option<DVec3>>,
    has_many: Vec<bool>,
    /// The normals of each point in full, with their vertices.
    history: History<(DVec3, u32)>,
    vertices: Variants<[f32; 3]>,
}

impl<'a> NormalReader<'a> {
    pub(super) fn new(
        bits: u8,
        flags: &'a [bool],
        angles: &'a [u16],
        is_planar: &'a [bool],
        points: usize,
    ) -> Self {
        Self {
            flags,
            angles,
            step: angle_step(bits),
            is_planar,
            planes: vec![None; is_planar.len()],
            has_many: vec![false; points],
            history: History::new(points, angles.len() / 2),
            vertices: Variants::new(points, points + angles.len() / 2),
        }
    }

    pub(super) fn is_used_up(&self) -> bool {
        self.flags.is_empty() && self.angles.is_empty()
    }

    pub(super) fn into_vertices(self) -> Variants<[f32; 3]> {
        self.vertices
    }

    /// The vertices at the corners of the next triangle, and the normal of the first.
    #[inline(always)]
    pub(super) fn triangle(
        &mut self,
        face: usize,
        points: [u32; 3],
        places: &[DVec3; 3],
    ) -> Result<([u32; 3], DVec3)> {
        let normal = match self.planes.get(face) {
            Some(&Some(normal)) => normal,
            _ => {
                let mut frame = None;
                let (normal, first) = self.corner(points[0], places, &mut frame)?;
                if self.is_planar.get(face) != Some(&true) {
                    let second = self.corner(points[1], places, &mut frame)?.1;
                    let third = self.corner(points[2], places, &mut frame)?.1;
                    return Ok(([first, second, third], normal));
                }
                *self.planes[face].insert(normal)
            }
        };
        let (all, short) = (&mut self.vertices, normal.as_vec3().to_array());
        Ok(([all.of(points[0], short), all.of(points[1], short), all.of(points[2], short)], normal))
    }

    #[inline(always)]
    fn flag(&mut self) -> Result<bool> {
        self.flags.split_off_first().copied().ok_or_else(|| invalid!("the normals' flags run out"))
    }

    #[inline(always)]
    fn corner(
        &mut self,
        point: u32,
        places: &[DVec3; 3],
        frame: &mut Option<NormalFrame>,
    ) -> Result<(DVec3, u32)> {
        let known = self.history.count(point);
        let age = if known == 0 {
            self.has_many[point as usize] = self.flag()?;
            None
        } else if !self.has_many[point as usize] {
            // Against the listing in 8.8.9.4, nothing is stored here.
            Some(0)
        } else if self.flag()? {
            let mut age = 0;
            for bit in 0..reference_bits(known) {
                age |= u32::from(self.flag()?) << bit;
            }
            Some(age)
        } else {
            None
        };
        if let Some(age) = age {
            let earlier = self.history.get(point, age);
            return earlier.ok_or_else(|| missing(point, age));
        }
        let reversed = [self.flag()?, self.flag()?, self.flag()?];
        let angles = self.angles.split_off(..2).ok_or_else(|| invalid!("the normals run out"))?;
        let radians = DVec2::new(angles[0].into(), angles[1].into()) * self.step;
        // A normal in its triangle's plane leaves the way that it faces to rounding.
        let normal = match (angles[1], &frame) {
            (0, _) => NormalFrame::exactly(*places).normal(reversed, radians),
            (_, Some(frame)) => frame.normal(reversed, radians),
            (_, None) => frame.insert(NormalFrame::new(*places)).normal(reversed, radians),
        };
        // Not compared with the point's others, so that the walk need not wait for it.
        let vertex = self.vertices.add(point, normal.as_vec3().to_array());
        self.history.add(point, (normal, vertex));
        Ok((normal, vertex))
    }
}

#[cold]
fn missing(point: u32, age: u32) -> Error {
    invalid!("point {point} has no normal {age}")
}
