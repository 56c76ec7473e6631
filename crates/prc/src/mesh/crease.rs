//! Normals for meshes that store none: smooth, but for edges sharper than the crease angle.

use glam::{Mat4, Vec3A, Vec4};

use super::variants::Variants;

/// Each corner is compared with at most this many at its point, one for each bit of a word.
const MOST_NEIGHBOURS: usize = 32;

/// Gives each corner a vertex in place of its point, and returns the normals of those.
///
/// A normal is zero where no triangle around the corner has an area.
pub(crate) fn vertices(
    positions: &[[f32; 3]],
    corners: &mut [u32],
    degrees: f64,
) -> Variants<[f32; 3]> {
    let least = degrees.to_radians().clamp(0.0, std::f64::consts::PI).cos() as f32 - 1e-6;
    let triangles = corners.as_chunks::<3>().0;
    let flat = |&[a, b, c]: &[u32; 3]| {
        let place = |point: u32| Vec3A::from(positions[point as usize]);
        (place(b) - place(a)).cross(place(c) - place(a)).normalize_or_zero()
    };
    let flats: Vec<Vec3A> = triangles.iter().map(flat).collect();
    let mut normals = Variants::new(positions.len(), positions.len());
    let is_creased = add_smooth_points(triangles, &flats, least, &mut normals);
    if !is_creased.contains(&true) {
        return normals;
    }

    let fans = Fans::new(corners, &is_creased);
    let mut fan = Fan::default();
    for point in 0..positions.len() as u32 {
        for around in fans.at(point as usize).chunks(MOST_NEIGHBOURS) {
            fan.fill(around, &flats);
            // Most corners of a point have the same neighbours as one of the last two kinds.
            let mut known = [(u64::MAX, 0); 2];
            for (place, &corner) in around.iter().enumerate() {
                let neighbours = fan.within(fan.flats[place], least, around.len());
                let key = u64::from(neighbours);
                if (known[0].0 != key) & (known[1].0 != key) {
                    known = [(key, normals.of(point, fan.mean(neighbours))), known[0]];
                }
                corners[corner as usize] = known[usize::from(known[0].0 != key)].1;
            }
        }
    }
    normals
}

/// Gives one normal to each point whose triangles all lie within half the crease angle of their
/// mean, and so within the whole of each other. Says which points are left.
fn add_smooth_points(
    triangles: &[[u32; 3]],
    flats: &[Vec3A],
    least: f32,
    normals: &mut Variants<[f32; 3]>,
) -> Vec<bool> {
    let mut means = vec![Vec3A::ZERO; normals.values.len()];
    for (triangle, &flat) in triangles.iter().zip(flats) {
        triangle.iter().for_each(|&point| means[point as usize] += flat);
    }
    means.iter_mut().for_each(|sum| *sum = sum.normalize_or_zero());
    let least_for_half = (0.5 + 0.5 * least).max(1e-6).sqrt();
    let mut is_creased = vec![false; means.len()];
    for (triangle, &flat) in triangles.iter().zip(flats) {
        for &point in triangle {
            is_creased[point as usize] |= means[point as usize].dot(flat) < least_for_half;
        }
    }
    for ((point, &mean), &is_creased) in (0..).zip(&means).zip(&is_creased) {
        if !is_creased && mean != Vec3A::ZERO {
            normals.add(point, mean.into());
        }
    }
    is_creased
}

/// The corners at each point that is wanted.
struct Fans {
    starts: Vec<u32>,
    corners: Vec<u32>,
}

impl Fans {
    fn new(points: &[u32], wanted: &[bool]) -> Self {
        let is_wanted = |point: u32| wanted[point as usize];
        let mut starts = vec![0u32; wanted.len() + 1];
        points.iter().for_each(|&point| starts[point as usize] += u32::from(is_wanted(point)));
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        // The others all go to a spare place, which saves a branch.
        let mut corners = vec![0; total as usize + 1];
        for (corner, &point) in (0..).zip(points) {
            let start = &mut starts[point as usize];
            *start -= u32::from(is_wanted(point));
            let place = std::hint::select_unpredictable(is_wanted(point), *start, total);
            corners[place as usize] = corner;
        }
        Self { starts, corners }
    }

    #[inline]
    fn at(&self, point: usize) -> &[u32] {
        &self.corners[self.starts[point] as usize..self.starts[point + 1] as usize]
    }
}

/// The normals of the triangles around one point, also by axis to compare four at a time.
#[derive(Default)]
struct Fan {
    flats: [Vec3A; MOST_NEIGHBOURS],
    by_axis: [[Vec4; 3]; MOST_NEIGHBOURS / 4],
}

impl Fan {
    /// The first eight are always filled and compared, since a count that varies costs more.
    const USUAL: usize = 8;

    #[inline(always)]
    fn fill(&mut self, corners: &[u32], flats: &[Vec3A]) {
        let mut fill = |group: usize| {
            let four = &mut self.flats[4 * group..][..4];
            for (place, flat) in four.iter_mut().enumerate() {
                *flat = flats[corners[(4 * group + place).min(corners.len() - 1)] as usize / 3];
            }
            let column = |place: usize| four[place].extend(0.0);
            let rows = Mat4::from_cols(column(0), column(1), column(2), column(3)).transpose();
            self.by_axis[group] = [rows.x_axis, rows.y_axis, rows.z_axis];
        };
        (0..Self::USUAL / 4).for_each(&mut fill);
        (Self::USUAL / 4..corners.len().div_ceil(4)).for_each(fill);
    }

    /// A bit for each of the first `count` normals whose cosine with `own` is at least `least`.
    #[inline(always)]
    fn within(&self, own: Vec3A, least: f32, count: usize) -> u32 {
        let add = |bits: u32, group: usize| {
            let [x, y, z] = self.by_axis[group];
            let cosines = x * own.x + y * own.y + z * own.z;
            bits | cosines.cmpge(Vec4::splat(least)).bitmask() << (4 * group)
        };
        let usual = (0..Self::USUAL / 4).fold(0, add);
        let all = (Self::USUAL / 4..count.div_ceil(4)).fold(usual, add);
        all & u32::MAX >> (MOST_NEIGHBOURS - count)
    }

    #[inline(always)]
    fn mean(&self, mut bits: u32) -> [f32; 3] {
        let mut sum = Vec3A::ZERO;
        while bits != 0 {
            sum += self.flats[bits.trailing_zeros() as usize];
            bits &= bits - 1;
        }
        sum.normalize_or_zero().into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn normals(positions: &[[f32; 3]], points: &[u32], degrees: f64) -> Vec<[f32; 3]> {
        let mut corners = points.to_vec();
        let normals = vertices(positions, &mut corners, degrees).values;
        corners.iter().map(|&vertex| normals[vertex as usize]).collect()
    }

    #[test]
    fn a_fold_is_smooth_only_below_the_crease_angle() {
        // Two triangles that meet along y, with normals 90 degrees apart.
        let positions = [[0.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, -1.0]];
        let at_the_fold = |degrees| normals(&positions, &[0, 2, 1, 0, 1, 3], degrees)[0];
        assert_eq!(at_the_fold(80.0), [0.0, 0.0, 1.0]);
        let halfway = Vec3A::new(-1.0, 0.0, 1.0).normalize();
        assert!(Vec3A::from(at_the_fold(100.0)).abs_diff_eq(halfway, 1e-6));
    }

    #[test]
    fn each_corner_gets_the_mean_of_the_triangles_within_the_angle() {
        for (sides, degrees) in (3..=32).flat_map(|n| [25.0, 50.0, 170.0].map(|it| (n, it))) {
            let rim = (0..sides).map(|side| (side as f32 / sides as f32 * 6.2).sin_cos());
            let positions: Vec<_> = rim.map(|(y, x)| [x, y, 0.0]).chain([[0., 0., 0.8]]).collect();
            let cone: Vec<_> = (0..sides).map(|side| [sides, side, (side + 1) % sides]).collect();
            let flat = |triangle: &[u32; 3]| {
                let [a, b, c] = triangle.map(|point| Vec3A::from(positions[point as usize]));
                (b - a).cross(c - a).normalize()
            };
            let found = normals(&positions, cone.as_flattened(), degrees.into());
            for (corner, point) in cone.as_flattened().iter().enumerate() {
                let around = cone.iter().filter(|it| it.contains(point)).map(flat);
                let own = flat(&cone[corner / 3]);
                let near = around.filter(|it| it.angle_between(own) < f32::to_radians(degrees));
                assert!(near.sum::<Vec3A>().normalize().abs_diff_eq(found[corner].into(), 1e-5));
            }
        }
    }
}
