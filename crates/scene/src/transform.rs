//! Affine transforms in double precision.

use std::ops::Mul;

use glam::{DAffine3, DMat3, DMat4, DVec3};

/// An affine transform. `parent * child` applies `child` first.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Transform(DAffine3);

impl Transform {
    /// The transform that changes nothing.
    pub const IDENTITY: Self = Self(DAffine3::IDENTITY);

    /// From the images of the three axes and of the origin.
    pub fn from_axes(x: [f64; 3], y: [f64; 3], z: [f64; 3], origin: [f64; 3]) -> Self {
        Self(DAffine3::from_cols_array_2d(&[x, y, z, origin]))
    }

    /// From a 4 × 4 matrix in glTF's order, with the translation in cells 12 to 14.
    ///
    /// The cells of a projection (3, 7, 11 and 15) are ignored.
    pub fn from_matrix(cells: &[f64; 16]) -> Self {
        Self(DAffine3::from_mat4(DMat4::from_cols_array(cells)))
    }

    /// A move.
    pub fn translation(offset: [f64; 3]) -> Self {
        Self(DAffine3::from_translation(offset.into()))
    }

    /// A scaling along the axes.
    pub fn scale(factors: [f64; 3]) -> Self {
        Self(DAffine3::from_scale(factors.into()))
    }

    /// A counter-clockwise turn about an axis through the origin.
    pub fn rotation(axis: [f64; 3], radians: f64) -> Self {
        Self(DAffine3::from_axis_angle(DVec3::from(axis).normalize_or(DVec3::Z), radians))
    }

    /// The images of the three axes and of the origin.
    pub fn axes(&self) -> [[f64; 3]; 4] {
        self.0.to_cols_array_2d()
    }

    /// The 4 × 4 matrix in glTF's order.
    pub fn matrix(&self) -> [f64; 16] {
        DMat4::from(self.0).to_cols_array()
    }

    /// Whether it changes nothing.
    pub fn is_identity(&self) -> bool {
        *self == Self::IDENTITY
    }

    /// Whether every cell is a finite number.
    pub fn is_finite(&self) -> bool {
        self.0.is_finite()
    }

    /// The factor on volumes. It is negative for a mirroring, which turns triangles inside out.
    pub fn determinant(&self) -> f64 {
        self.0.matrix3.determinant()
    }

    /// The factor on lengths, if that is the same in all directions.
    pub fn uniform_scale(&self) -> Option<f64> {
        // Rotations that were stored in single precision are this far from exact.
        const TOLERANCE: f64 = 1e-6;
        let gram = self.0.matrix3.transpose() * self.0.matrix3;
        let square = (gram.x_axis.x + gram.y_axis.y + gram.z_axis.z) / 3.0;
        gram.abs_diff_eq(DMat3::IDENTITY * square, TOLERANCE * square).then(|| square.sqrt())
    }

    /// The greatest factor on any length: the largest singular value.
    pub fn stretch(&self) -> f64 {
        self.uniform_scale().unwrap_or_else(|| {
            // The largest eigenvalue of a symmetric 3 × 3 matrix (Smith 1961).
            let gram = self.0.matrix3.transpose() * self.0.matrix3;
            let mean = (gram.x_axis.x + gram.y_axis.y + gram.z_axis.z) / 3.0;
            let rest = gram / mean - DMat3::IDENTITY;
            let spread = (rest.to_cols_array().map(|x| x * x).iter().sum::<f64>() / 6.0).sqrt();
            let angle = ((rest / spread).determinant() / 2.0).clamp(-1.0, 1.0).acos() / 3.0;
            (mean * (1.0 + 2.0 * spread * angle.cos())).sqrt()
        })
    }

    /// The transform that undoes this one, if there is one.
    pub fn inverse(&self) -> Option<Self> {
        (self.determinant() != 0.0).then(|| Self(self.0.inverse())).filter(Self::is_finite)
    }

    /// Applies it to a point.
    #[inline]
    pub fn point(&self, point: [f64; 3]) -> [f64; 3] {
        self.0.transform_point3(point.into()).into()
    }

    /// Applies it to a direction, which no move changes.
    #[inline]
    pub fn vector(&self, vector: [f64; 3]) -> [f64; 3] {
        self.0.transform_vector3(vector.into()).into()
    }

    /// The transform whose [`vector`](Self::vector) keeps normals outward, though not their length.
    #[must_use]
    pub fn for_normals(&self) -> Self {
        let DMat3 { x_axis: x, y_axis: y, z_axis: z } = self.0.matrix3;
        let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
        Self(DAffine3::from_mat3(if self.determinant() < 0.0 { -cofactors } else { cofactors }))
    }
}

impl Mul for Transform {
    type Output = Self;

    #[inline]
    fn mul(self, child: Self) -> Self {
        Self(self.0 * child.0)
    }
}
