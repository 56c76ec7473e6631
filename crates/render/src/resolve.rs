//! From a band's samples to its pixels: shading, outlines and transparency.

use glam::{Vec3, Vec4};

use crate::SAMPLES;
use crate::raster::{Band, Id, Veil};
use crate::shade::{Fragment, Shader};
use crate::stage::Stage;

const PER_PIXEL: usize = SAMPLES * SAMPLES;
/// Surfaces whose normals are further apart than this cosine have an outline between them.
const CREASE: f32 = 0.8;
/// The share of its light that a surface keeps under an outline.
const OUTLINE: f32 = 0.3;
/// Less light than this changes no byte of a picture.
const UNSEEN: f32 = 1e-4;
/// The fragment of a sample that sees the background.
const NONE: u32 = u32::MAX;

/// A pixel before hollows are darkened. Colours are in linear light, times their coverage.
#[derive(Clone, Copy)]
pub(crate) struct Pixel {
    /// The light from lit, opaque surfaces.
    pub(crate) surface: Vec3,
    /// The light from all else: lines, points, and what is see-through.
    pub(crate) overlay: Vec3,
    /// The share of the background that shows.
    pub(crate) clear: f32,
    /// A point of the lit, opaque surface in view space, and its normal; or zeros.
    pub(crate) position: Vec3,
    pub(crate) normal: Vec3,
}

impl Pixel {
    pub(crate) const EMPTY: Self = Self {
        surface: Vec3::ZERO,
        overlay: Vec3::ZERO,
        clear: 1.0,
        position: Vec3::ZERO,
        normal: Vec3::ZERO,
    };
}

/// The opaque primitives of a band, shaded once for each pixel that they touch.
struct Shaded {
    width: usize,
    fragments: Vec<Fragment>,
    /// For each pixel, the fragment of each sample.
    samples: Vec<[u32; PER_PIXEL]>,
    /// For each pixel, the primitive that covers all of it, if one does.
    whole: Vec<Option<Id>>,
}

/// Fills in the pixels of a band's own rows.
pub(crate) fn resolve(band: &mut Band, stage: &Stage, pixels: &mut [Pixel]) {
    let mut shader = Shader::new(stage);
    let shaded = Shaded::new(band, stage.lens.width, &mut shader);
    for (index, pixel) in (stage.lens.width..).zip(pixels) {
        let veils = &mut band.veils[index];
        if shaded.whole[index] == Some(Id::NOTHING) && veils.is_empty() {
            continue;
        }
        let through;
        (pixel.overlay, through) = blend_veils(veils, &mut shader);
        pixel.clear = 0.0;
        let is_smooth = shaded.is_smooth(index);
        for (sample, share) in through.into_iter().enumerate() {
            let Some(fragment) = shaded.fragment(index, sample) else {
                pixel.clear += share;
                continue;
            };
            if fragment.normal == Vec3::ZERO {
                pixel.overlay += fragment.color.truncate() * share;
                continue;
            }
            let is_outline = !is_smooth && shaded.is_outline(index, sample, fragment, stage);
            pixel.surface +=
                fragment.color.truncate() * share * if is_outline { OUTLINE } else { 1.0 };
            (pixel.position, pixel.normal) = (fragment.position, fragment.normal);
        }
    }
}

/// The light of a pixel's veils, and the share of each sample's own that still comes through them.
fn blend_veils(veils: &mut [Veil], shader: &mut Shader) -> (Vec3, [f32; PER_PIXEL]) {
    let (mut light, mut through) = (Vec3::ZERO, [Vec4::splat(1.0 / PER_PIXEL as f32); SAMPLES]);
    veils.sort_by(|a, b| b.sample.z.total_cmp(&a.sample.z));
    for veil in veils {
        let (mut reaching, mut sum) = (through, Vec4::ZERO);
        for (at, row) in reaching.iter_mut().enumerate() {
            *row *= COVERED[usize::from(veil.mask >> (at * SAMPLES)) % COVERED.len()];
            sum += *row;
        }
        if sum.element_sum() < UNSEEN {
            continue;
        }
        let color = shader.shade(veil.id, veil.sample).color;
        light += color.truncate() * (color.w * sum.element_sum());
        for (row, reaching) in through.iter_mut().zip(reaching) {
            *row -= reaching * color.w;
        }
    }
    (light, std::array::from_fn(|at| through[at / SAMPLES][at % SAMPLES]))
}

/// The bits of a row's mask as zeros and ones.
const COVERED: [Vec4; 1 << SAMPLES] = {
    let mut table = [Vec4::ZERO; 1 << SAMPLES];
    let mut mask = 0;
    while mask < table.len() {
        table[mask] = Vec4::new(
            (mask & 1) as f32,
            (mask >> 1 & 1) as f32,
            (mask >> 2 & 1) as f32,
            (mask >> 3) as f32,
        );
        mask += 1;
    }
    table
};

impl Shaded {
    fn new(band: &Band, width: usize, shader: &mut Shader) -> Self {
        let count = band.veils.len();
        let mut shaded = Self {
            width,
            fragments: Vec::new(),
            samples: vec![[NONE; PER_PIXEL]; count],
            whole: vec![None; count],
        };
        for index in 0..count {
            let (row, column) = (index / width * SAMPLES, index % width * SAMPLES);
            let at =
                |sample: usize| (row + sample / SAMPLES) * band.columns + column + sample % SAMPLES;
            let ids: [Id; PER_PIXEL] = std::array::from_fn(|sample| band.ids[at(sample)]);
            shaded.whole[index] = ids.iter().all(|&id| id == ids[0]).then_some(ids[0]);
            if shaded.whole[index] == Some(Id::NOTHING) {
                continue;
            }
            let corner = Vec3::new(column as f32, (band.rows.start + row as isize) as f32, 0.0);
            for first in 0..PER_PIXEL {
                if ids[first] == Id::NOTHING || shaded.samples[index][first] != NONE {
                    continue;
                }
                // The middle of its samples lies within the primitive; that of the pixel may not.
                let (mut sum, mut covered) = (Vec3::ZERO, 0.0);
                for sample in (first..PER_PIXEL).filter(|&sample| ids[sample] == ids[first]) {
                    let (x, y) = ((sample % SAMPLES) as f32 + 0.5, (sample / SAMPLES) as f32 + 0.5);
                    sum += Vec3::new(x, y, band.nearness[at(sample)]);
                    covered += 1.0;
                    shaded.samples[index][sample] = shaded.fragments.len() as u32;
                }
                shaded.fragments.push(shader.shade(ids[first], corner + sum / covered));
            }
        }
        shaded
    }

    fn fragment(&self, pixel: usize, sample: usize) -> Option<&Fragment> {
        self.fragments.get(self.samples[pixel][sample] as usize)
    }

    /// The pixels to the left, to the right, above and below. At a side, it is its own neighbour.
    fn neighbours(&self, pixel: usize) -> [usize; 4] {
        let column = pixel % self.width;
        let (left, right) = (usize::from(column > 0), usize::from(column + 1 < self.width));
        [pixel - left, pixel + right, pixel - self.width, pixel + self.width]
    }

    /// Whether one primitive covers a pixel and its neighbours, so that no outline can cross it.
    fn is_smooth(&self, pixel: usize) -> bool {
        let own = self.whole[pixel];
        own.is_some() && self.neighbours(pixel).iter().all(|&other| self.whole[other] == own)
    }

    /// Whether the surface folds, steps or ends within half a pixel of a sample.
    fn is_outline(&self, pixel: usize, sample: usize, own: &Fragment, stage: &Stage) -> bool {
        const HALF: usize = SAMPLES / 2;
        let [left, right, above, below] = self.neighbours(pixel);
        let (across, down) = (sample ^ HALF, sample ^ (HALF * SAMPLES));
        let beside = if sample % SAMPLES < HALF { left } else { right };
        let over = if sample / SAMPLES < HALF { above } else { below };
        let step = 1.5 * stage.lens.pixel_size(own.position);
        [(pixel, across), (beside, across), (pixel, down), (over, down)].into_iter().any(
            |(p, s)| {
                self.fragment(p, s).is_none_or(|other| {
                    let gap = (other.position - own.position).dot(own.normal + other.normal) / 2.0;
                    other.normal != Vec3::ZERO
                        && (own.normal.dot(other.normal) < CREASE || gap.abs() > step)
                })
            },
        )
    }
}
