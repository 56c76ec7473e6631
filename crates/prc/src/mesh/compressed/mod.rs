//! Highly compressed meshes (8.8.9): a walk from triangle to triangle, which codes each new point
//! in a frame made from the triangle before.

mod attributes;
pub(crate) mod exact;
pub(crate) mod front;
pub(crate) mod history;
pub(crate) mod normals;
mod repair;
pub(crate) mod seams;

use std::hint::select_unpredictable;

use facetry_base::{Job, Result, ResultExt, cpu, invalid};
use glam::{DVec3, IVec3};

use self::exact::{PointFrame, winds_around};
use self::front::{Front, Gate};
use self::normals::NormalReader;
use self::repair::Joints;
use super::soup::Soup;
use crate::record::{CompressedMesh, CompressedNormals};

/// About the bytes that decoding needs for each triangle, and gives back afterwards.
const WORKING_BYTES: u64 = 160;

#[allow(clippy::large_enum_variant, reason = "there is one for a whole mesh")]
enum Facing<'a> {
    Stored(NormalReader<'a>),
    /// Whether each triangle is flipped.
    Flags(&'a [bool]),
}

/// The points, and the arrays that say where the next corner lies.
struct Corners<'a> {
    mesh: &'a CompressedMesh,
    is_reference: &'a [bool],
    references: &'a [u32],
    offsets: &'a [[i32; 3]],
    places: Vec<DVec3>,
}

impl Corners<'_> {
    /// The point of the next corner. A new one lies where `place` puts its stored offset.
    #[inline(always)]
    fn next(&mut self, place: impl FnOnce(&[DVec3], DVec3) -> DVec3) -> Result<u32> {
        let runs_out = || invalid!("the points run out");
        if *self.is_reference.split_off_first().ok_or_else(runs_out)? {
            let point = *self.references.split_off_first().ok_or_else(runs_out)?;
            if point as usize >= self.places.len() {
                return Err(invalid!("it uses point {point} before that is made"));
            }
            return Ok(point);
        }
        let steps = self.offsets.split_off_first().ok_or_else(runs_out)?;
        let offset = IVec3::from(*steps).as_dvec3() * self.mesh.tolerance;
        self.places.push(place(&self.places, offset));
        Ok(self.places.len() as u32 - 1)
    }

    /// The points of the next triangle: the ends of the edge it is entered by, then the third.
    #[inline(always)]
    fn triangle(&mut self, gate: Option<Gate>) -> Result<[u32; 3]> {
        if let Some(gate) = gate {
            let [a, b] = gate.ends;
            let third = self.next(
                #[inline(always)]
                |at, offset| {
                    PointFrame::new(at[a as usize], at[b as usize], at[gate.far as usize])
                        .point(offset)
                },
            )?;
            return Ok([a, b, third]);
        }
        let origin = DVec3::from(self.mesh.origin.map(f64::from));
        let a = self.next(|_, offset| origin + offset)?;
        let b = self.next(|at, offset| at[a as usize] + offset)?;
        let c = self.next(|at, offset| (at[a as usize] + at[b as usize]) * 0.5 + offset)?;
        Ok([a.min(b), a.max(b), c])
    }

    fn are_used_up(&self) -> bool {
        self.is_reference.is_empty() && self.references.is_empty() && self.offsets.is_empty()
    }
}

/// What the walk finds.
struct Walked {
    soup: Soup,
    places: Vec<DVec3>,
    /// For each triangle, whether its corners run counter-clockwise in the order of the file.
    is_flipped: Vec<bool>,
    joints: Joints,
}

pub(super) fn decode(
    mesh: &CompressedMesh,
    must_close: bool,
    job: &Job,
    oddities: &mut Vec<String>,
) -> Result<Soup> {
    let (count, faces) = (mesh.triangle_faces.len(), mesh.face_count());
    let working_bytes = (count + faces) as u64 * WORKING_BYTES;
    job.charge(working_bytes)?;
    let walked = match faces > (count + 1024).saturating_mul(1024) {
        true => Err(invalid!("{count} triangles lie on {faces} faces")),
        false => cpu::tuned(
            #[inline(always)]
            || walk(mesh, oddities),
        ),
    };
    job.refund(working_bytes);
    let Walked { mut soup, mut places, mut is_flipped, joints } = walked?;
    soup.faces = mesh.triangle_faces.clone();
    repair::repair(&mut soup, &mut places, &mut is_flipped, joints, mesh.tolerance, must_close);
    soup.set_positions(&places.into_iter().map(Into::into).collect::<Vec<_>>());
    if let CompressedNormals::Calculated { crease_angle, .. } = mesh.normals {
        soup.calculate_normals(crease_angle);
    }
    if !attributes::read(mesh, faces, &is_flipped, &mut soup) {
        oddities.push("a compressed mesh's colours or texture coordinates do not fit it".into());
    }
    Ok(soup)
}

/// From the order of the file to a counter-clockwise one, or back.
#[inline(always)]
fn wound<T: Copy>([a, b, c]: [T; 3], is_flipped: bool) -> [T; 3] {
    [a, select_unpredictable(is_flipped, b, c), select_unpredictable(is_flipped, c, b)]
}

/// Hides from the compiler that this is no more than a negation. The walk then goes on by what
/// the processor guesses, and does not wait for the arithmetic of each triangle.
#[cold]
#[inline(never)]
fn contrary(triangle: usize, expected: bool, joints: &mut Joints) -> bool {
    joints.contrary.push(triangle as u32);
    std::hint::black_box(!expected)
}

#[inline(always)]
fn walk(mesh: &CompressedMesh, oddities: &mut Vec<String>) -> Result<Walked> {
    let (count, offsets) = (mesh.triangle_faces.len(), mesh.points.as_chunks().0);
    let mut triangles = Vec::with_capacity(count);
    let mut corners = Corners {
        mesh,
        is_reference: &mesh.is_reference,
        references: &mesh.references,
        offsets,
        places: Vec::with_capacity(offsets.len()),
    };
    let mut facing = match &mesh.normals {
        CompressedNormals::Calculated { is_reversed, .. } => Facing::Flags(is_reversed),
        CompressedNormals::Stored { angle_bits, flags, angles, is_planar } => {
            Facing::Stored(NormalReader::new(*angle_bits, flags, angles, is_planar, offsets.len()))
        }
    };
    let mut front = Front::with_capacity(count, offsets.len());
    let (mut joints, mut flips) = (Joints::default(), Vec::with_capacity(count));

    for (triangle, &face) in mesh.triangle_faces.iter().enumerate() {
        let name = move || format!("triangle {triangle} of {count}");
        let gate = front.next_gate();
        let points = corners.triangle(gate).within(name)?;
        let (vertices, stated) = match &mut facing {
            Facing::Flags(flags) => (points, flags.get(triangle) == Some(&true)),
            Facing::Stored(reader) => {
                let place = |corner: usize| corners.places[points[corner] as usize];
                let places = [place(0), place(1), place(2)];
                let (vertices, normal) =
                    reader.triangle(face as usize, points, &places).within(name)?;
                (vertices, winds_around(places, normal))
            }
        };
        let (mut is_flipped, mut is_contrary) = (stated, false);
        if let Some(gate) = gate {
            is_flipped = gate.is_flipped;
            if stated != is_flipped {
                (is_flipped, is_contrary) = (contrary(triangle, is_flipped, &mut joints), true);
            }
            front.pass(gate, is_flipped);
        } else {
            joints.patches.push(triangle as u32);
            front.start(points, is_flipped);
        }
        let status = mesh.edge_status.get(triangle).copied().unwrap_or(0);
        front.leave(points, [is_flipped, is_contrary], status);
        triangles.push(wound(vertices, is_flipped));
        flips.push(is_flipped);
    }

    if !corners.are_used_up() || matches!(&facing, Facing::Stored(left) if !left.is_used_up()) {
        oddities.push("a compressed mesh has points or normals left over, and may be wrong".into());
    }
    let mut soup = Soup { corners: triangles.into_flattened(), ..Soup::default() };
    if let Facing::Stored(reader) = facing {
        soup.normals = reader.into_vertices();
        // Points that are left over have no place.
        corners.places.resize(offsets.len(), corners.places.first().copied().unwrap_or_default());
    }
    joints.border = front.into_border();
    Ok(Walked { soup, places: corners.places, is_flipped: flips, joints })
}
