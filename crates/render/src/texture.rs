//! Textures, filtered for the size at which they are seen.

use std::f32::consts::SQRT_2;
use std::sync::LazyLock;

use facetry_base::{Job, Result};
use facetry_scene::{Pixels, Texture, Wrap, srgb_to_linear};
use glam::{Vec2, Vec4};

/// So many steps from one byte to the next leave no bands.
const STEPS: usize = 16;
/// The linear light of each step of sRGB.
static LINEAR: LazyLock<Vec<f32>> = LazyLock::new(|| {
    (0..=255 * STEPS).map(|step| srgb_to_linear(step as f32 / (255 * STEPS) as f32)).collect()
});

/// A picture, and ever smaller copies of it.
pub(crate) struct Pyramid {
    levels: Vec<Pixels>,
    wrap: [Wrap; 2],
    pub(crate) opaque: bool,
}

impl Pyramid {
    pub(crate) fn new(texture: &Texture, job: &Job) -> Result<Self> {
        let first = texture.image.pixels(job)?;
        job.charge(first.rgba.len() as u64 * 4 / 3)?;
        let opaque = first.is_opaque();
        let levels = std::iter::successors(Some(first), halve).collect();
        Ok(Self { levels, wrap: texture.wrap, opaque })
    }

    /// The colour around `uv` in linear light, for a pixel that covers `area` of the picture.
    pub(crate) fn sample(&self, uv: Vec2, area: f32) -> Vec4 {
        let texels = area * self.levels[0].width as f32 * self.levels[0].height as f32;
        let level = (((texels * SQRT_2) as u64).max(1).ilog2() / 2) as usize;
        let level = &self.levels[level.min(self.levels.len() - 1)];
        let size = Vec2::new(level.width as f32, level.height as f32);
        let place = Vec2::new(uv.x, 1.0 - uv.y) * size - 0.5;
        let toward_zero = place.as_ivec2().as_vec2();
        let corner = toward_zero - Vec2::select(toward_zero.cmpgt(place), Vec2::ONE, Vec2::ZERO);
        let share = (place - corner).min(Vec2::ONE).max(Vec2::ZERO);
        let (column, row) = (corner.x as i64, corner.y as i64);
        let [across, down] = self.wrap;
        let (left, right) =
            (wrap(column, level.width, across), wrap(column + 1, level.width, across));
        let (upper, lower) = (wrap(row, level.height, down), wrap(row + 1, level.height, down));
        let along = |row| texel(level, left, row).lerp(texel(level, right, row), share.x);
        let color = along(upper).lerp(along(lower), share.y);
        let steps = (color * STEPS as f32 + 0.5).as_uvec4().to_array();
        let [red, green, blue, _] = steps.map(|step| LINEAR[(step as usize).min(255 * STEPS)]);
        Vec4::new(red, green, blue, color.w / 255.0)
    }
}

#[inline]
fn wrap(place: i64, size: u32, wrap: Wrap) -> u32 {
    let size = i64::from(size);
    let wrapped = match wrap {
        _ if (0..size).contains(&place) => place,
        Wrap::Clamp => place.clamp(0, size - 1),
        Wrap::Mirror => place.rem_euclid(2 * size).min(2 * size - 1 - place.rem_euclid(2 * size)),
        _ => place.rem_euclid(size),
    };
    wrapped as u32
}

#[inline]
fn texel(level: &Pixels, column: u32, row: u32) -> Vec4 {
    let index = row as usize * level.width as usize + column as usize;
    level.rgba.as_chunks::<4>().0[index].map(f32::from).into()
}

fn halve(level: &Pixels) -> Option<Pixels> {
    if level.width.max(level.height) == 1 {
        return None;
    }
    let (width, height) = (level.width.div_ceil(2), level.height.div_ceil(2));
    let mean = |column: u32, row: u32| {
        let at = |(right, down): (u32, u32)| {
            let (column, row) = (2 * column + right, 2 * row + down);
            texel(level, column.min(level.width - 1), row.min(level.height - 1))
        };
        let sum: Vec4 = [(0, 0), (1, 0), (0, 1), (1, 1)].map(at).into_iter().sum();
        sum.to_array().map(|sum| (sum / 4.0 + 0.5) as u8)
    };
    let rgba = (0..height).flat_map(|row| (0..width).flat_map(move |column| mean(column, row)));
    Pixels::new(width, height, rgba.collect::<Vec<u8>>()).ok()
}
