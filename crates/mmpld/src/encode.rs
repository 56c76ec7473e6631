//! Storing particles as a list, in the smallest types that keep them.

use std::io::Write;
use std::ops::Range;

use facetry_base::{Bytes, Report, Result, cpu};
use facetry_scene::{Color, Column, NumberType, Particles};
use facetry_trajectory::type_color;

use crate::{ColorType, List, Version, VertexType};

/// Particles whose colours are compared with the colour scale.
const SAMPLED: usize = 16;

/// Particles that are encoded together, and are written while they are still in the cache.
const PIECE: usize = 16 << 10;

/// Picking rows defeats the processor's own look-ahead, so this many bytes further on are asked for.
const AHEAD: usize = 4096;

/// Some particles of a source, on their way into one list.
#[derive(Clone, Copy)]
pub(crate) struct Encoder<'a> {
    pub(crate) source: &'a Particles,
    /// Their places, unless they are all.
    pub(crate) rows: Option<&'a [u32]>,
    /// The number of their type, which gives a colour if they have none.
    pub(crate) number: u32,
    /// The ends of the source's colour scale.
    pub(crate) scale_range: Option<[f64; 2]>,
    pub(crate) version: Version,
}

impl Encoder<'_> {
    fn len(&self) -> usize {
        self.rows.map_or(self.source.len(), <[u32]>::len)
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        (0..self.len()).map(|index| self.rows.map_or(index, |rows| rows[index] as usize))
    }

    /// The first row, if all have the same value in a column.
    fn shared_row(&self, column: &Column) -> Option<usize> {
        let first = self.rows().next()?;
        let is_shared = || self.rows().all(|row| column.row(row) == column.row(first));
        (column.stride() == 0 || is_shared()).then_some(first)
    }

    /// The list without its data, which comes in [`pieces`](Self::pieces).
    pub(crate) fn outline(&self, report: &mut Report) -> List {
        let (vertex_type, radius) = self.vertex_type();
        let (color_type, color) = self.color_type(vertex_type, report);
        let mut list = List::new(vertex_type, color_type, Bytes::new());
        list.particle_count = self.len();
        list.global_radius = list.global_radius.and(Some(radius));
        list.global_color = list.global_color.and(Some(color));
        list.intensity_range = list.intensity_range.map(|_| self.intensity_range());
        list
    }

    /// The list with all its data.
    pub(crate) fn whole(&self, report: &mut Report) -> Result<List> {
        let list = self.outline(report);
        let mut data = Vec::with_capacity(list.particle_count * list.stride());
        self.pieces(&list, report, |piece| Ok(data.write_all(&piece.data)?))?;
        Ok(List { data: data.into(), ..list })
    }

    /// Gives `take` the list with a few of its particles at a time.
    pub(crate) fn pieces(
        &self,
        outline: &List,
        report: &mut Report,
        mut take: impl FnMut(&List) -> Result<()>,
    ) -> Result<()> {
        let (mut positions_kept, mut others_kept) = (true, true);
        for first in (0..self.len()).step_by(PIECE) {
            let part = first..self.len().min(first + PIECE);
            let mut data = vec![0; part.len() * outline.stride()];
            let (positions, others) = self.fill(outline, part.clone(), &mut data);
            (positions_kept, others_kept) = (positions_kept && positions, others_kept && others);
            take(&List { particle_count: part.len(), data: data.into(), ..outline.clone() })?;
        }
        if !positions_kept {
            let remedy = match self.version {
                Version::V1_3 => "MMPLD has no doubles with a radius for each particle",
                _ => "--format-version 1.3 keeps doubles",
            };
            report.loss("mmpld.rounded", format!("positions are rounded to 7 digits: {remedy}"));
        }
        if !others_kept {
            report.loss("mmpld.rounded", "radii or intensities are rounded to 7 digits");
        }
        Ok(())
    }

    /// Says whether the positions were kept exactly, and whether all else was.
    fn fill(&self, outline: &List, part: Range<usize>, data: &mut [u8]) -> (bool, bool) {
        let (source, List { vertex_type, color_type, .. }) = (self.source, outline);
        let mut records =
            Records { encoder: self, part, data, stride: outline.stride(), offset: 0 };
        let positions_kept = match vertex_type {
            VertexType::ShortXyz => records.copy::<6>(&source.positions),
            VertexType::DoubleXyz => records.copy::<24>(&source.positions),
            _ => records.put_floats::<12>(&source.positions),
        };
        let mut kept = true;
        if let (VertexType::FloatXyzr, Some(radii)) = (vertex_type, &source.radii) {
            kept &= records.put_floats::<4>(radii);
        }
        let color = type_color(self.number).map(|channel| f32::from(channel) / 255.0);
        (positions_kept, records.put_colors(*color_type, color) && kept)
    }

    /// The type, and the radius of all if it has one.
    fn vertex_type(&self) -> (VertexType, f32) {
        let radius = match &self.source.radii {
            Some(radii) if self.len() > 0 => match self.shared_row(radii) {
                Some(row) => self.source.radius(row),
                None => return (VertexType::FloatXyzr, 0.0),
            },
            _ => Particles::DEFAULT_RADIUS,
        };
        match self.source.positions.number_type() {
            NumberType::U16 => (VertexType::ShortXyz, radius),
            NumberType::F64 if self.version == Version::V1_3 => (VertexType::DoubleXyz, radius),
            _ => (VertexType::FloatXyz, radius),
        }
    }

    /// The type, and the colour of all if they have none of their own.
    fn color_type(&self, vertex_type: VertexType, report: &mut Report) -> (ColorType, [u8; 4]) {
        let mut color = type_color(self.number);
        // Version 1.3 allows doubles only with its own two colour types.
        let has_doubles = vertex_type == VertexType::DoubleXyz;
        let is_newest = self.version == Version::V1_3;
        if let Some(intensities) = self.source.intensities.as_ref()
            && self.prefers_intensities(intensities, report)
        {
            let is_double =
                has_doubles || (is_newest && intensities.number_type() == NumberType::F64);
            return (if is_double { ColorType::DoubleI } else { ColorType::FloatI }, color);
        }
        let is_bytes = |row| self.source.color(row).is_some_and(|color| as_bytes(color).is_some());
        let color_type = match &self.source.colors {
            _ if has_doubles => ColorType::UshortRgba,
            None => ColorType::None,
            Some(colors) => {
                let shared =
                    self.shared_row(colors).and_then(|row| as_bytes(self.source.color(row)?));
                color = shared.unwrap_or(color);
                match colors.number_type() {
                    _ if shared.is_some() || self.len() == 0 => ColorType::None,
                    // MegaMol's renderers want four bytes, not three.
                    number if number == NumberType::U8 || self.rows().all(is_bytes) => {
                        ColorType::Uint8Rgba
                    }
                    NumberType::U16 if is_newest => ColorType::UshortRgba,
                    _ if colors.width() == 3 => ColorType::FloatRgb,
                    _ => ColorType::FloatRgba,
                }
            }
        };
        (color_type, color)
    }

    /// A list has colours or intensities. Tables have both where their lists differed: one is then
    /// zeros, or the colour scale's picture of the other.
    fn prefers_intensities(&self, intensities: &Column, report: &mut Report) -> bool {
        let Some(colors) = &self.source.colors else { return true };
        let mut sampled = self.rows().take(SAMPLED).filter_map(|row| self.source.color(row));
        if sampled.all(is_on_scale) {
            return true;
        }
        if self.rows().all(|row| intensities.get(row, 0) == 0.0) {
            return false;
        }
        let has_one_color = self.shared_row(colors).is_some();
        let message = match has_one_color {
            true => "a list holds colours or intensities: its one colour is left out",
            false => "a list holds colours or intensities: `--color-by intensity` keeps the latter",
        };
        report.loss("mmpld.color-or-intensity", message);
        has_one_color
    }

    /// The scale's range, grown to hold the intensities if it was stated.
    fn intensity_range(&self) -> [f32; 2] {
        let Some(intensities) = &self.source.intensities else { return [0.0, 1.0] };
        let [mut low, mut high] = self.scale_range.unwrap_or([0.0, 1.0]);
        if self.source.intensity_range.is_some() {
            for value in self.rows().map(|row| intensities.get(row, 0)).filter(|v| v.is_finite()) {
                (low, high) = (low.min(value), high.max(value));
            }
        }
        [low as f32, high as f32]
    }
}

fn as_bytes(color: Color) -> Option<[u8; 4]> {
    let bytes = color.map(|channel| (channel * 255.0 + 0.5) as u8);
    (0..4).all(|c| (f32::from(bytes[c]) / 255.0 - color[c]).abs() < 1e-6).then_some(bytes)
}

fn is_on_scale(color: Color) -> bool {
    let is_near = |other: Color| (0..4).all(|c| (color[c] - other[c]).abs() < 0.01);
    (0..=255).any(|step| is_near(Particles::scale_color(step.into(), [0.0, 255.0])))
}

/// The particles' bytes, filled one field at a time.
struct Records<'a> {
    encoder: &'a Encoder<'a>,
    /// Which of its particles.
    part: Range<usize>,
    data: &'a mut [u8],
    stride: usize,
    /// Of the next field, in each record.
    offset: usize,
}

impl Records<'_> {
    #[inline(always)]
    fn put<const N: usize>(&mut self, mut field: impl FnMut(usize) -> [u8; N]) {
        let records = self.data.chunks_exact_mut(self.stride);
        let (offset, part) = (self.offset, self.part.clone());
        let rows = self.encoder.rows;
        for (record, index) in records.zip(part) {
            let row = rows.map_or(index, |rows| rows[index] as usize);
            record[offset..][..N].copy_from_slice(&field(row));
        }
        self.offset += N;
    }

    /// Puts rows of `N` bytes as they are, and says that they were kept.
    fn copy<const N: usize>(&mut self, column: &Column) -> bool {
        let (bytes, stride) = (&column.bytes()[..], column.stride());
        match self.encoder.rows {
            Some(rows) if stride == N && self.stride == N => {
                let (values, rows) = (bytes.as_chunks::<N>().0, &rows[self.part.clone()]);
                for (record, &row) in self.data.as_chunks_mut().0.iter_mut().zip(rows) {
                    let ahead = row as usize * N + AHEAD;
                    cpu::prefetch(bytes.get(ahead..=ahead).unwrap_or_default());
                    *record = values[row as usize];
                }
            }
            _ => {
                self.put::<N>(|row| bytes[row * stride..].first_chunk().copied().unwrap_or([0; N]))
            }
        }
        true
    }

    /// Puts each row as floats, and says whether those hold its numbers exactly.
    fn put_floats<const N: usize>(&mut self, column: &Column) -> bool {
        if column.number_type() == NumberType::F32 {
            return self.copy::<N>(column);
        }
        let mut is_exact = true;
        let mut narrow = |value: f64| {
            is_exact &= (f64::from(value as f32) == value) | value.is_nan();
            (value as f32).to_le_bytes()
        };
        if column.number_type() == NumberType::F64 {
            let (bytes, stride) = (&column.bytes()[..], column.stride());
            self.put::<N>(|row| {
                cpu::prefetch(
                    bytes.get(row * stride + AHEAD..=row * stride + AHEAD).unwrap_or_default(),
                );
                let doubles = bytes[row * stride..][..2 * N].as_chunks().0;
                joined(|component| narrow(f64::from_le_bytes(doubles[component])))
            });
        } else {
            self.put::<N>(|row| joined(|component| narrow(column.get(row, component))));
        }
        is_exact
    }

    /// Says whether intensities were kept exactly.
    fn put_colors(&mut self, color_type: ColorType, default: Color) -> bool {
        let source = self.encoder.source;
        let color = |row| source.color(row).unwrap_or(default);
        match (color_type, &source.intensities) {
            (ColorType::FloatI, Some(values)) => return self.put_floats::<4>(values),
            (ColorType::DoubleI, Some(values)) => self.put(|row| values.get(row, 0).to_le_bytes()),
            (ColorType::Uint8Rgba, _) => {
                self.put(|row| color(row).map(|c| (c * 255.0 + 0.5) as u8))
            }
            (ColorType::UshortRgba, _) => self.put::<8>(|row| {
                let channels = color(row).map(|channel| (channel * 65535.0 + 0.5) as u16);
                joined(|c| channels[c].to_le_bytes())
            }),
            (ColorType::FloatRgb, _) => self.put::<12>(|row| floats(color(row))),
            (ColorType::FloatRgba, _) => self.put::<16>(|row| floats(color(row))),
            _ => {}
        }
        true
    }
}

fn floats<const N: usize>(color: Color) -> [u8; N] {
    joined(|channel| color[channel].to_le_bytes())
}

/// `N` bytes, made of pieces of `M`.
#[inline]
fn joined<const N: usize, const M: usize>(mut piece: impl FnMut(usize) -> [u8; M]) -> [u8; N] {
    let mut bytes = [0; N];
    bytes.as_chunks_mut().0.iter_mut().enumerate().for_each(|(index, to)| *to = piece(index));
    bytes
}
