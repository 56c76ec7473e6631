//! Points as vectors, and the maps that place them.

use std::ops::Mul;

use crate::{Instance, Point};

/// How far from exact a right angle or an equal scale may be.
const NEARLY: f64 = 1e-10;

pub(crate) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1]]
}

/// `start + direction * distance`.
pub(crate) fn along(start: Point, direction: Point, distance: f64) -> Point {
    [start[0] + direction[0] * distance, start[1] + direction[1] * distance]
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(crate) fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

pub(crate) fn length(vector: Point) -> f64 {
    dot(vector, vector).sqrt()
}

pub(crate) fn normalized(vector: Point) -> Point {
    let size = length(vector);
    if size > 0.0 { vector.map(|part| part / size) } else { [1.0, 0.0] }
}

/// A quarter turn counter-clockwise.
pub(crate) fn left_of(vector: Point) -> Point {
    [-vector[1], vector[0]]
}

/// The unit vector at an angle, exact at quarter turns.
pub(crate) fn heading(radians: f64) -> Point {
    if radians == 0.0 {
        return [1.0, 0.0];
    }
    let (sin, cos) = radians.sin_cos();
    [cos, sin].map(|part| if part.abs() < 1e-15 { 0.0 } else { part })
}

/// Degrees from 0 up to 360, without the noise that radians leave on round angles.
pub(crate) fn degrees(radians: f64) -> f64 {
    // Very many turns would overflow as degrees.
    let radians = if radians.abs() < 1e6 { radians } else { radians.sin().atan2(radians.cos()) };
    ((radians.to_degrees().rem_euclid(360.0) * 1e10).round() / 1e10) % 360.0 + 0.0
}

/// A map of the plane, by where the axes and the origin go.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Affine {
    pub(crate) axes: [Point; 2],
    pub(crate) origin: Point,
}

impl Affine {
    pub(crate) const IDENTITY: Self = Self { axes: [[1.0, 0.0], [0.0, 1.0]], origin: [0.0; 2] };

    /// The map of an instance's first copy.
    pub(crate) fn of(instance: &Instance) -> Self {
        let (x, [along_x, along_y]) = (heading(instance.rotation), instance.scale);
        let axes = [x.map(|part| part * along_x), left_of(x).map(|part| part * along_y)];
        Self { axes, origin: instance.position }
    }

    pub(crate) fn at(self, origin: Point) -> Self {
        Self { origin, ..self }
    }

    pub(crate) fn vector(&self, [x, y]: Point) -> Point {
        [0, 1].map(|axis| self.axes[0][axis] * x + self.axes[1][axis] * y)
    }

    pub(crate) fn point(&self, point: Point) -> Point {
        along(self.origin, self.vector(point), 1.0)
    }

    pub(crate) fn determinant(&self) -> f64 {
        cross(self.axes[0], self.axes[1])
    }

    /// The most that it stretches any length.
    pub(crate) fn stretch(&self) -> f64 {
        let [[a, b], [c, d]] = self.axes;
        f64::midpoint((a + d).hypot(b - c), (a - d).hypot(b + c))
    }

    /// The scales and rotation that give it, unless it shears. Only the y scale can be negative.
    pub(crate) fn scale_and_rotation(&self) -> Option<([f64; 2], f64)> {
        let [x, y] = self.axes;
        let scale = [length(x), length(y).copysign(self.determinant())];
        let rotation = || if x == [scale[0], 0.0] { 0.0 } else { x[1].atan2(x[0]) };
        (dot(x, y).abs() <= NEARLY * (scale[0] * scale[1]).abs()).then(|| (scale, rotation()))
    }

    /// The factor on all lengths, if it keeps circles round.
    pub(crate) fn uniform_scale(&self) -> Option<f64> {
        let ([x, y], _) = self.scale_and_rotation()?;
        ((x - y.abs()).abs() <= NEARLY * x && x > 0.0).then_some(x)
    }
}

/// The right-hand map is applied first.
impl Mul for Affine {
    type Output = Self;

    fn mul(self, inner: Self) -> Self {
        Self { axes: inner.axes.map(|axis| self.vector(axis)), origin: self.point(inner.origin) }
    }
}

/// A rectangle along the axes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rect {
    pub(crate) min: Point,
    pub(crate) max: Point,
}

impl Rect {
    pub(crate) const EMPTY: Self = Self { min: [f64::INFINITY; 2], max: [f64::NEG_INFINITY; 2] };

    pub(crate) fn is_empty(&self) -> bool {
        self.min[0] > self.max[0]
    }

    pub(crate) fn add(&mut self, point: Point) {
        self.merge(&Self { min: point, max: point });
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        self.min = [0, 1].map(|axis| self.min[axis].min(other.min[axis]));
        self.max = [0, 1].map(|axis| self.max[axis].max(other.max[axis]));
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        (0..2).all(|axis| self.min[axis] <= other.max[axis] && other.min[axis] <= self.max[axis])
    }

    pub(crate) fn longer_side(&self) -> f64 {
        let [width, height] = minus(self.max, self.min);
        width.max(height).max(0.0)
    }

    /// The rectangle around this one after a map.
    pub(crate) fn placed(&self, map: &Affine) -> Self {
        if self.is_empty() {
            return *self;
        }
        let Self { min, max } = *self;
        [min, [max[0], min[1]], max, [min[0], max[1]]].map(|at| map.point(at)).into_iter().collect()
    }
}

impl FromIterator<Point> for Rect {
    fn from_iter<I: IntoIterator<Item = Point>>(points: I) -> Self {
        let mut rect = Self::EMPTY;
        points.into_iter().for_each(|point| rect.add(point));
        rect
    }
}
