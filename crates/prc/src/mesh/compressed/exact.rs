//! The arithmetic of 8.8.9 and 11.3, to the last bit.
//!
//! Each point is coded in a frame made from earlier ones, so a different rounding grows until the
//! mesh is wrong. The order of operations matters, and nothing may be fused.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_4};

use glam::{DVec2, DVec3};

/// The length by 11.3: Newton's iteration on the square, rounded to single precision.
///
/// Near the root, one step leads from every start to the same value, so one step from the
/// processor's root gives what the iteration ends on.
#[inline(always)]
fn length(vector: DVec3) -> f64 {
    let square = f64::from(vector.length_squared() as f32);
    let root = square.sqrt();
    if square > 0.0 { 0.5 * (root + square / root) } else { -1.0 }
}

/// The direction of a vector, unless it is too short to have one.
#[inline(always)]
fn unit(vector: DVec3) -> Option<DVec3> {
    let length = length(vector);
    (length >= f64::from(f32::EPSILON)).then(|| vector / length)
}

/// The bits of the least square in [`LENGTHS_NEAR_ONE`].
const NEAR_ONE: u32 = 1f32.to_bits() - 8;

/// The lengths for the sixteen squares around 1.
const LENGTHS_NEAR_ONE: [f64; 16] = {
    let (mut lengths, mut step) = ([1.0; 16], 0);
    while step < 4 * 16 {
        let square = f32::from_bits(NEAR_ONE + step as u32 % 16) as f64;
        lengths[step % 16] = 0.5 * (lengths[step % 16] + square / lengths[step % 16]);
        step += 1;
    }
    lengths
};

/// As [`unit`], and sooner for a vector whose length is 1 but for rounding.
#[inline(always)]
fn unit_again(vector: DVec3) -> Option<DVec3> {
    let place = (vector.length_squared() as f32).to_bits().wrapping_sub(NEAR_ONE);
    match LENGTHS_NEAR_ONE.get(place as usize) {
        Some(&length) => Some(vector / length),
        None => unit(vector),
    }
}

#[inline(always)]
fn unit_or_same(vector: DVec3) -> DVec3 {
    unit(vector).unwrap_or(vector)
}

/// The z axis of MakeOrthoRep.
#[cold]
fn any_across(x: DVec3) -> DVec3 {
    let Some(x) = unit(x) else { return DVec3::ZERO };
    unit(x.cross(DVec3::Y)).unwrap_or_else(|| unit_or_same(x.cross(DVec3::X)))
}

/// The frame in which the third point of a triangle is coded.
pub(crate) struct PointFrame {
    pub(crate) origin: DVec3,
    pub(crate) axes: [DVec3; 3],
}

impl PointFrame {
    /// For the edge from `a` to `b`, reached from a triangle whose other point is `far`.
    #[inline(always)]
    pub(crate) fn new(a: DVec3, b: DVec3, far: DVec3) -> Self {
        let origin = (a + b) * 0.5;
        // 8.8.9.2 has this axis the other way round, and lacks the turn away from `far`.
        let x = unit_or_same(a - b);
        let (y, z) = if let Some(z) = unit((far - origin).cross(x))
            && let Some(y) = unit_again(z.cross(x))
        {
            (y, z)
        } else {
            let z = any_across(x);
            (unit_or_same(z.cross(x)), z)
        };
        if y.dot(origin - far) > 0.0 {
            return Self { origin, axes: [x, -y, -z] };
        }
        Self::unturned(origin, [x, y, z])
    }

    /// Only a triangle without area comes here, and the others should not wait to find that out.
    #[cold]
    #[inline(never)]
    fn unturned(origin: DVec3, axes: [DVec3; 3]) -> Self {
        Self { origin, axes }
    }

    #[inline(always)]
    pub(crate) fn point(&self, offset: DVec3) -> DVec3 {
        let [x, y, z] = self.axes;
        self.origin + x * offset.x + y * offset.y + z * offset.z
    }
}

/// The frame in which the normals of a triangle are coded, at its most nearly square corner.
#[derive(Clone, Copy)]
pub(crate) struct NormalFrame {
    pub(crate) axes: [DVec3; 3],
}

impl NormalFrame {
    /// Unlike a point, a normal hands no error on. So the writer's own rounding only matters for
    /// slivers, and where two corners are equally square.
    #[inline(always)]
    pub(crate) fn new([p0, p1, p2]: [DVec3; 3]) -> Self {
        let [e1, e2, e3] = [p1 - p0, p2 - p0, p2 - p1];
        let [s1, s2, s3] = [e1.length_squared(), e2.length_squared(), e3.length_squared()];
        // The sine at a corner is the doubled area over the two sides, so the squarest corner
        // lies opposite the longest side.
        let x = [-e2, e3, e1, e1][usize::from(s2 > s1) + 2 * usize::from(s3 > s1.max(s2))];
        let (longest, second) = (s1.max(s2).max(s3), s1.max(s2).min(s1.min(s2).max(s3)));
        let z = e1.cross(e2);
        let is_clear = z.length_squared() * (longest - second) > 1e-5 * (s1 * s2 * s3);
        if !(is_clear && s1.min(s2).min(s3) > 1e-12) {
            return Self::exactly([p0, p1, p2]);
        }
        let (x, z) = (x.normalize(), z.normalize());
        Self { axes: [x, z.cross(x), z] }
    }

    pub(crate) fn exactly([p0, p1, p2]: [DVec3; 3]) -> Self {
        let [e1, e2, e3] = [unit_or_same(p1 - p0), unit_or_same(p2 - p0), unit_or_same(p2 - p1)];
        let sides = [(e1, e2), (e3, -e1), (-e2, -e3)];
        // Cosines order the corners as angles do; only a near tie needs the writer's own rounding.
        let mut skews = [e1.dot(e2).abs(), e3.dot(e1).abs(), e2.dot(e3).abs()];
        if (0..3).any(|corner| (skews[corner] - skews[(corner + 1) % 3]).abs() < 1e-6) {
            skews = sides.map(|(a, b)| (angle_between(a, b) - FRAC_PI_2).abs());
        }
        let (x, z) = match skews {
            [t1, t2, t3] if t1 < t2 && t1 < t3 => (e1, e1.cross(e2)),
            [_, t2, t3] if t2 < t3 => (e3, (-e3).cross(e1)),
            _ => (-e2, e2.cross(e3)),
        };
        let z = unit(z).unwrap_or_else(|| any_across(x));
        Self { axes: [x, unit_or_same(z.cross(x)), z] }
    }

    /// The normal for reversals of z, x and y, and for θ and φ in radians.
    #[inline(always)]
    pub(crate) fn normal(&self, reversed: [bool; 3], angles: DVec2) -> DVec3 {
        let signed = |axis: DVec3, is_reversed: bool| axis * [1.0, -1.0][usize::from(is_reversed)];
        let x = signed(self.axes[0], reversed[1]);
        // y follows from z, so it turns with it.
        let y = signed(self.axes[1], reversed[2] != reversed[0]);
        let z = signed(self.axes[2], reversed[0]);
        let (sines, cosines) = sin_cos(angles);
        x * (cosines.x * cosines.y) + y * (sines.x * cosines.y) + z * sines.y
    }
}

fn angle_between(a: DVec3, b: DVec3) -> f64 {
    let Some((a, b)) = unit(a).zip(unit(b)) else { return 0.0 };
    let cosine = a.dot(b);
    if cosine.abs() > 1.0 - 1e-12 { cosine.signum() } else { cosine }.acos()
}

/// The sine and cosine by four terms of their series (8.8.9.4).
#[inline(always)]
fn sin_cos(angles: DVec2) -> (DVec2, DVec2) {
    let is_steep = angles.cmpgt(DVec2::splat(FRAC_PI_4));
    let select = |steep: DVec2, flat: DVec2| {
        let pick = |lane: usize| [flat[lane], steep[lane]][usize::from(is_steep.test(lane))];
        DVec2::new(pick(0), pick(1))
    };
    let a = select(FRAC_PI_2 - angles, angles);
    let square = a * a;
    let sin = a * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0 - square * (1.0 / 5040.0))));
    let cos = 1.0 - square * (0.5 - square * (1.0 / 24.0 - square * (1.0 / 720.0)));
    (select(cos, sin), select(sin, cos))
}

/// Whether corners 0, 1 and 2 run counter-clockwise around a normal.
#[inline(always)]
pub(crate) fn winds_around([p0, p1, p2]: [DVec3; 3], normal: DVec3) -> bool {
    (p2 - (p0 + p1) * 0.5).cross(p1 - p0).dot(normal) < 0.0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 11.3 to the letter.
    fn iterated_length(vector: DVec3) -> f64 {
        let square = vector.length_squared() as f32;
        let (bits, exponent) = (square.to_bits(), square.to_bits() >> 23);
        let halved = if exponent > 127 { (exponent - 127) / 2 + 127 } else { exponent };
        let mut root = f64::from(f32::from_bits(bits & 0x7F_FFFF | halved << 23));
        for _ in 0..100 {
            let next = 0.5 * (root + f64::from(square) / root);
            if next == root {
                return root;
            }
            root = next;
        }
        -1.0
    }

    #[test]
    fn the_quick_frame_of_normals_is_the_exact_one() {
        let value =
            |seed: u32| f64::from(seed.wrapping_mul(0x9E37_79B9).rotate_left(seed % 13) % 41);
        for seed in (0..90_000).step_by(9) {
            let point = |at: u32| DVec3::from([0, 1, 2].map(|axis| value(seed + 3 * at + axis)));
            let points = [0, 1, 2].map(point);
            let [quick, exact] = [NormalFrame::new(points), NormalFrame::exactly(points)];
            assert!((0..3).all(|axis| quick.axes[axis].abs_diff_eq(exact.axes[axis], 1e-5)));
        }
    }

    #[test]
    fn one_step_gives_the_bits_of_the_whole_iteration() {
        for bits in (0..0x7F00_0000).step_by(10_007) {
            let vector = DVec3::X * f64::from(f32::from_bits(bits)).sqrt();
            assert_eq!(length(vector), iterated_length(vector), "{bits:x}");
        }
        for (bits, listed) in (NEAR_ONE..).zip(LENGTHS_NEAR_ONE) {
            let vector = DVec3::X * f64::from(f32::from_bits(bits)).sqrt();
            assert_eq!([listed; 2], [length(vector), iterated_length(vector)]);
        }
    }
}
