//! The normals of a compressed mesh: left to the reader where it would find the same, else stored.

use glam::{DVec3, Vec3};

use super::walk::Step;
use crate::from_scene::batch::{Batch, DEFAULT_CREASE, Normals};
use crate::mesh::compressed::exact::NormalFrame;
use crate::mesh::compressed::history::History;
use crate::mesh::compressed::normals::{angle_step, reference_bits};
use crate::record::CompressedNormals;

const ANGLE_BITS: u8 = 10;
/// The crease angles, in degrees, by which programs usually make normals. The odd one, whose cosine
/// is 0.9, is that of HOOPS and Asymptote.
const USUAL_CREASES: [f64; 5] = [45.0, 25.8419, 30.0, 20.0, 0.0];
/// A calculated normal stands for a stored one within one degree.
const LEAST_AGREEMENT: f32 = 0.999_85;
/// The cosine that a normal needs with its triangle's own, for rounding not to turn the triangle.
const LEAST_FACING: f64 = 0.02;
/// How many of a point's values are searched for an equal one.
pub(super) const LONGEST_SEARCH: u32 = 16;

pub(super) fn encode(batch: &Batch, steps: &[Step], places: &[DVec3]) -> CompressedNormals {
    // A mesh that is inside out on purpose needs stored normals to stay so.
    match crease_angle(batch).filter(|_| !batch.is_inside_out()) {
        Some(crease_angle) => {
            let is_reversed = steps.iter().map(|step| step.is_flipped).collect();
            CompressedNormals::Calculated { is_reversed, crease_angle, flags: 0 }
        }
        None if batch.normals.is_empty() => {
            stored(batch, &batch.crease_normals(0, DEFAULT_CREASE), steps, places)
        }
        None => stored(batch, &batch.normals, steps, places),
    }
}

/// The crease angle that gives a batch its normals, if there is one.
fn crease_angle(batch: &Batch) -> Option<f64> {
    if batch.normals.is_empty() {
        return Some(DEFAULT_CREASE);
    }
    let offsets = batch.offsets();
    let agree = |a: &[f32; 3], b: &[f32; 3]| Vec3::from(*a).dot(Vec3::from(*b)) >= LEAST_AGREEMENT;
    // One point in so many is tried first, with its triangles, since most meshes fail at once.
    const SAMPLED: u32 = 64;
    let is_sampled = |point: &u32| point.is_multiple_of(SAMPLED);
    let triangles = batch.points.as_chunks::<3>().0.iter().enumerate();
    let (sample, sample_points): (Vec<usize>, Vec<[u32; 3]>) =
        triangles.filter(|(_, points)| points.iter().any(is_sampled)).unzip();
    let fits = |points: &[u32], sample: Option<&[usize]>, angle| {
        let calculated = Normals::calculated(&offsets, points, angle);
        let counts = |&at: &usize| {
            (sample.is_none() || is_sampled(&points[at])) && calculated.at(at) != [0.0; 3]
        };
        let (all, wrong) = (0..points.len()).filter(counts).fold((0, 0), |(all, wrong), at| {
            let own = batch.normals.at(sample.map_or(at, |sample| 3 * sample[at / 3] + at % 3));
            (all + 1, wrong + usize::from(!agree(&calculated.at(at), &own)))
        });
        // Rounding decides a few folds that lie at the crease angle either way.
        wrong * 100 <= all
    };
    USUAL_CREASES.into_iter().find(|&angle| {
        fits(sample_points.as_flattened(), Some(&sample), angle) && fits(&batch.points, None, angle)
    })
}

fn stored(
    batch: &Batch,
    by_corner: &Normals,
    steps: &[Step],
    places: &[DVec3],
) -> CompressedNormals {
    let face_of = |step: &Step| batch.faces[step.corners[0] as usize / 3] as usize;
    let corners_of = |step: &Step| step.points.map(|point| places[point as usize]);
    // The first normal tells the reader which way a triangle faces, so it must be on that side.
    let normals_of = |step: &Step| {
        let mut normals = step.corners.map(|corner| Vec3::from(by_corner.at(corner as usize)));
        let [a, b, c] = corners_of(step);
        let own = if step.is_flipped { (b - a).cross(c - a) } else { (c - a).cross(b - a) };
        let along = own.dot(normals[0].as_dvec3());
        let least = LEAST_FACING
            * LEAST_FACING
            * own.length_squared()
            * f64::from(normals[0].length_squared());
        if !(along > 0.0 && along * along > least && along.is_finite()) {
            normals[0] = own.normalize().as_vec3();
        }
        normals
    };
    let normals: Vec<[Vec3; 3]> = steps.iter().map(normals_of).collect();

    let face_count = steps.iter().map(|step| face_of(step) + 1).max().unwrap_or(0);
    let (mut is_planar, mut planes) = (vec![true; face_count], vec![None; face_count]);
    for (step, normals) in steps.iter().zip(&normals) {
        let plane = *planes[face_of(step)].get_or_insert(normals[0]);
        is_planar[face_of(step)] &= *normals == [plane; 3];
    }
    // The corners that are stored: all, but of a planar face only the first.
    let stored_corners = |is_met: &mut [bool], step: &Step| match is_planar[face_of(step)] {
        true => 0..usize::from(!std::mem::replace(&mut is_met[face_of(step)], true)),
        false => 0..3,
    };
    let (mut firsts, mut has_many) = (vec![None; places.len()], vec![false; places.len()]);
    let mut is_met = vec![false; face_count];
    for (step, normals) in steps.iter().zip(&normals) {
        for corner in stored_corners(&mut is_met, step) {
            let point = step.points[corner] as usize;
            has_many[point] |= *firsts[point].get_or_insert(normals[corner]) != normals[corner];
        }
    }

    let (mut flags, mut angles, mut history) =
        (Vec::new(), Vec::new(), History::new(places.len(), places.len()));
    is_met.fill(false);
    for (step, normals) in steps.iter().zip(&normals) {
        let mut frame = None;
        for corner in stored_corners(&mut is_met, step) {
            let (point, normal) = (step.points[corner], normals[corner]);
            match (history.count(point), has_many[point as usize]) {
                (0, has_many) => flags.push(has_many),
                (_, false) => continue,
                (known, true) => {
                    let age = history.age_of(point, normal, LONGEST_SEARCH);
                    flags.push(age.is_some());
                    if let Some(age) = age {
                        flags.extend((0..reference_bits(known)).map(|bit| age >> bit & 1 != 0));
                        continue;
                    }
                }
            }
            let frame = frame.get_or_insert_with(|| NormalFrame::new(corners_of(step)));
            let [x, y, z] = frame.axes.map(|axis| axis.dot(normal.as_dvec3()) as f32);
            flags.extend([z < 0.0, x < 0.0, (y < 0.0) != (z < 0.0)]);
            let radians = [y.abs().atan2(x.abs()), z.abs().atan2((x * x + y * y).sqrt())];
            angles.extend(radians.map(|it| (f64::from(it) / angle_step(ANGLE_BITS) + 0.5) as u16));
            history.add(point, normal);
        }
    }
    CompressedNormals::Stored { angle_bits: ANGLE_BITS, flags, angles, is_planar }
}
