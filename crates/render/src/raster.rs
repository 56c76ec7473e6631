//! Finding what each sample of a band sees.

use std::ops::Range;

use facetry_scene::Primitive;
use glam::{Vec2, Vec3, Vec4};

use crate::SAMPLES;
use crate::camera::Lens;
use crate::stage::{Draw, Stage, rows_of};

/// A pixel keeps only this many of its nearest see-through fragments.
const MOST_VEILS: usize = 48;

/// Glass this close behind a surface lies on it, and is drawn whole instead of in speckles.
const TOUCHING: f32 = 1e-5;

/// One primitive of one [`Draw`].
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Id(u64);

impl Id {
    pub(crate) const NOTHING: Self = Self(u64::MAX);

    fn new(draw: usize, primitive: usize) -> Self {
        Self((draw as u64) << 32 | primitive as u64)
    }

    pub(crate) fn draw(self) -> usize {
        (self.0 >> 32) as usize
    }

    pub(crate) fn primitive(self) -> usize {
        self.0 as u32 as usize
    }
}

/// The part of a see-through primitive that lies within one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Veil {
    pub(crate) id: Id,
    /// One of its samples: column, row and nearness.
    pub(crate) sample: Vec3,
    /// A bit for each sample that it covers, row by row.
    pub(crate) mask: u16,
}

impl Veil {
    const NONE: Self = Self { id: Id::NOTHING, sample: Vec3::ZERO, mask: 0 };
}

/// The samples of some rows of pixels, and of one more row above and below them.
#[derive(Default)]
pub(crate) struct Band {
    /// The rows of samples, counted in the whole picture.
    pub(crate) rows: Range<isize>,
    /// Samples in a row.
    pub(crate) columns: usize,
    /// The nearest opaque primitive at each sample, and how near it is.
    pub(crate) ids: Vec<Id>,
    pub(crate) nearness: Vec<f32>,
    /// For each pixel, what lies before the opaque primitives.
    pub(crate) veils: Vec<Vec<Veil>>,
    /// For each pixel, the veil that is still being drawn.
    newest: Vec<Veil>,
}

/// What is being drawn.
#[derive(Clone, Copy)]
pub(crate) struct Pen {
    id: Id,
    opaque: bool,
}

impl Band {
    /// Draws `count` rows of pixels from `first` on, in place of what the band held.
    pub(crate) fn draw(&mut self, stage: &Stage, first: usize, count: usize) {
        let top = (first as isize - 1) * SAMPLES as isize;
        self.rows = top..top + ((count + 2) * SAMPLES) as isize;
        self.columns = stage.lens.width * SAMPLES;
        self.ids.clear();
        self.ids.resize(self.rows.len() * self.columns, Id::NOTHING);
        self.nearness.clear();
        self.nearness.resize(self.ids.len(), f32::NEG_INFINITY);
        self.veils.iter_mut().for_each(Vec::clear);
        self.veils.resize_with((count + 2) * stage.lens.width, Vec::new);
        self.newest.resize(self.veils.len(), Veil::NONE);

        let (start, end) = (self.rows.start as f32, self.rows.end as f32);
        let touches = |rows: &Range<f32>| rows.start < end && rows.end > start;
        for opaque in [true, false] {
            for (index, draw) in stage.draws.iter().enumerate() {
                if !touches(&draw.rows) || stage.looks[draw.look as usize].opaque != opaque {
                    continue;
                }
                for cluster in &stage.clusters[draw.mesh_id.index()] {
                    if touches(&rows_of(cluster.ends, &draw.to_view, &stage.lens)) {
                        for primitive in cluster.primitives.clone() {
                            let pen = Pen { id: Id::new(index, primitive), opaque };
                            match stage.sections(draw) {
                                [] => self.primitive(draw, primitive, &stage.lens, pen),
                                planes => self.cut(draw, primitive, planes, &stage.lens, pen),
                            }
                        }
                    }
                }
            }
        }
        for (veils, newest) in self.veils.iter_mut().zip(self.newest.drain(..)) {
            keep(veils, newest);
        }
    }

    #[inline]
    fn primitive(&mut self, draw: &Draw, primitive: usize, lens: &Lens, pen: Pen) {
        let point = |vertex| draw.point(vertex);
        match draw.mesh.primitive {
            Primitive::Triangles => self.triangle(draw.vertices(primitive).map(point), lens, pen),
            Primitive::Lines => self.line(draw.vertices(primitive).map(point), lens, pen),
            Primitive::Points if draw.mesh.particles.is_some() => {
                self.sphere(draw, primitive, lens, pen)
            }
            Primitive::Points => self.dot(point(draw.mesh.indices[primitive]), lens, pen),
        }
    }

    /// Draws what some section planes leave of a primitive.
    fn cut(&mut self, draw: &Draw, primitive: usize, planes: &[Vec4], lens: &Lens, pen: Pen) {
        let count = draw.mesh.primitive.corners();
        let vertices = &draw.mesh.indices[primitive * count..][..count];
        let mut outline: Vec<Vec3> = vertices.iter().map(|&vertex| draw.point(vertex)).collect();
        for plane in planes {
            let height = |point: Vec3| plane.dot(point.extend(1.0));
            let sides = outline.iter().zip(outline.iter().cycle().skip(1));
            let kept = sides.flat_map(|(&from, &to)| {
                let (own, next) = (height(from), height(to));
                let crossing =
                    ((own > 0.0) != (next > 0.0)).then(|| from.lerp(to, own / (own - next)));
                (own <= 0.0).then_some(from).into_iter().chain(crossing)
            });
            outline = kept.collect();
        }
        match (draw.mesh.primitive, &outline[..]) {
            (Primitive::Triangles, &[first, ref rest @ ..]) => {
                rest.windows(2)
                    .for_each(|pair| self.triangle([first, pair[0], pair[1]], lens, pen));
            }
            (Primitive::Lines, ends) => {
                ends.windows(2).for_each(|it| self.line([it[0], it[1]], lens, pen))
            }
            (Primitive::Points, [_]) => self.primitive(draw, primitive, lens, pen),
            _ => {}
        }
    }

    #[inline]
    fn triangle(&mut self, corners: [Vec3; 3], lens: &Lens, pen: Pen) {
        if corners.iter().all(|&corner| lens.clearance(corner) >= 0.0) {
            return self.fill(corners.map(|corner| lens.project(corner)), pen);
        }
        let sides = [0, 1, 2].map(|at| clip([corners[at], corners[(at + 1) % 3]], lens));
        let outline: Vec<Vec3> = sides.into_iter().flatten().flatten().collect();
        for pair in outline.windows(2).skip(1) {
            self.fill([outline[0], pair[0], pair[1]].map(|corner| lens.project(corner)), pen);
        }
    }

    fn line(&mut self, ends: [Vec3; 2], lens: &Lens, pen: Pen) {
        let Some(ends) = clip(ends, lens) else { return };
        let [from, to] = ends.map(|end| lifted(end, lens));
        let along = (to - from).truncate().normalize_or(Vec2::X) * lens.line_width() / 2.0;
        let across = along.perp().extend(0.0);
        // The ends reach out a little, which closes the joints of a polyline.
        let (from, to) = (from - along.extend(0.0) / 2.0, to + along.extend(0.0) / 2.0);
        self.fill([from - across, from + across, to + across], pen);
        self.fill([from - across, to + across, to - across], pen);
    }

    fn dot(&mut self, point: Vec3, lens: &Lens, pen: Pen) {
        if lens.clearance(point) < 0.0 {
            return;
        }
        let (center, radius) = (lifted(point, lens), 1.5 * lens.line_width());
        for row in self.rows_between(center.y - radius, center.y + radius) {
            let half = (radius.powi(2) - (row as f32 + 0.5 - center.y).powi(2)).max(0.0).sqrt();
            self.span(row, [center.x - half, center.x + half], pen, |_| center.z);
        }
    }

    /// The band's rows whose samples lie from `top` up to `bottom`.
    #[inline]
    pub(crate) fn rows_between(&self, top: f32, bottom: f32) -> Range<isize> {
        first_sample(top).max(self.rows.start)..first_sample(bottom).min(self.rows.end)
    }

    /// Fills a triangle of the picture. Two that share a side share none of its samples.
    #[inline]
    fn fill(&mut self, mut corners: [Vec3; 3], pen: Pen) {
        for (upper, lower) in [(0, 1), (1, 2), (0, 1)] {
            if corners[upper].y > corners[lower].y {
                corners.swap(upper, lower);
            }
        }
        let [a, b, c] = corners;
        let rows = self.rows_between(a.y, c.y);
        if rows.is_empty() {
            return;
        }
        let [long, upper, lower] = [(a, c), (a, b), (b, c)].map(|(from, to)| {
            let step = (to - from).as_dvec3() / f64::from(to.y - from.y);
            move |y: f32| (from.as_dvec3() + step * f64::from(y - from.y)).as_vec3()
        });
        for row in rows {
            let y = row as f32 + 0.5;
            let (one, other) = (long(y), if y < b.y { upper(y) } else { lower(y) });
            let (left, right) = if one.x < other.x { (one, other) } else { (other, one) };
            let slope = (right.z - left.z) / (right.x - left.x);
            self.span(row, [left.x, right.x], pen, |x| left.z + (x - left.x) * slope);
        }
    }

    /// Draws the samples of a row from `left` up to `right`, given the nearness at each column.
    #[inline]
    pub(crate) fn span(
        &mut self,
        row: isize,
        [left, right]: [f32; 2],
        pen: Pen,
        nearness_at: impl Fn(f32) -> f32,
    ) {
        let [first, end] = [left, right].map(|x| first_sample(x).clamp(0, self.columns as isize));
        if first >= end {
            return;
        }
        let band_row = (row - self.rows.start) as usize;
        let samples =
            band_row * self.columns + first as usize..band_row * self.columns + end as usize;
        if !pen.opaque {
            return self.veil(row, first as usize..end as usize, pen.id, nearness_at);
        }
        let held = self.nearness[samples.clone()].iter_mut().zip(&mut self.ids[samples]);
        for (column, (nearest, id)) in (first as i32..).zip(held) {
            let nearness = nearness_at(column as f32 + 0.5);
            if nearness > *nearest {
                (*nearest, *id) = (nearness, pen.id);
            }
        }
    }

    /// Lays some samples of a row over their pixels, a pixel at a time.
    #[inline]
    fn veil(
        &mut self,
        row: isize,
        columns: Range<usize>,
        id: Id,
        nearness_at: impl Fn(f32) -> f32,
    ) {
        let (band_row, width) = ((row - self.rows.start) as usize, self.columns / SAMPLES);
        let pixels = columns.start / SAMPLES..columns.end.div_ceil(SAMPLES);
        let held = &self.nearness.as_chunks::<SAMPLES>().0[band_row * width..][pixels.clone()];
        let veils = &mut self.veils[band_row / SAMPLES * width..][pixels.clone()];
        let newest = &mut self.newest[band_row / SAMPLES * width..][pixels.clone()];
        let (start, end) = (Vec4::splat(columns.start as f32), Vec4::splat(columns.end as f32));
        for ((pixel, &held), (veils, newest)) in pixels.zip(held).zip(veils.iter_mut().zip(newest))
        {
            let x = Vec4::new(0.5, 1.5, 2.5, 3.5) + (pixel * SAMPLES) as i32 as f32;
            let nearness = x.map(&nearness_at);
            let shows = nearness.cmpgt(Vec4::from(held) - TOUCHING) & x.cmpgt(start) & x.cmplt(end);
            let mask = (shows.bitmask() as u16) << (band_row % SAMPLES * SAMPLES);
            if newest.id == id {
                newest.mask |= mask;
            } else if mask != 0 {
                let first = shows.bitmask().trailing_zeros() as usize;
                let sample = Vec3::new(x[first], row as f32 + 0.5, nearness[first]);
                keep(veils, std::mem::replace(newest, Veil { id, sample, mask }));
            }
        }
    }
}

fn keep(veils: &mut Vec<Veil>, new: Veil) {
    if new.mask == 0 {
        return;
    }
    if veils.len() == 2 * MOST_VEILS {
        veils.sort_by(|a, b| b.sample.z.total_cmp(&a.sample.z));
        veils.truncate(MOST_VEILS);
    }
    veils.push(new);
}

/// The first sample whose middle is not before `place`.
#[inline]
fn first_sample(place: f32) -> isize {
    let shifted = place - 0.5;
    let truncated = shifted as i32;
    truncated as isize + isize::from((truncated as f32) < shifted)
}

/// Projects a point of a line a little nearer, so that the surface which it lies on cannot hide it.
fn lifted(point: Vec3, lens: &Lens) -> Vec3 {
    let lift = lens.pixel_size(point) * 2.0 * lens.line_width() / SAMPLES as f32;
    lens.project(point).with_z(lens.project(point + Vec3::Z * lift).z)
}

/// The part of a line that is not too near.
fn clip([from, to]: [Vec3; 2], lens: &Lens) -> Option<[Vec3; 2]> {
    let (before, after) = (lens.clearance(from), lens.clearance(to));
    match (before >= 0.0, after >= 0.0) {
        (true, true) => Some([from, to]),
        (true, false) => Some([from, from.lerp(to, before / (before - after))]),
        (false, true) => Some([to.lerp(from, after / (after - before)), to]),
        (false, false) => None,
    }
}
