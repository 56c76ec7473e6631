//! The arrays of vertex data (12.1.3 to 12.1.12), as whole numbers and as what they stand for.

use facetry_base::{Result, ResultExt};
use facetry_scene::{Color, Mesh};
use serde::Serialize;

use super::deering;
use crate::codec::{Hash, Predictor};
use crate::fields::Fields;

// Vertex bindings (table 48).
const ANY_COORDINATES: u64 = 0x7;
pub(super) const COORDINATES: u64 = 0x2;
pub(super) const NORMALS: u64 = 0x8;
pub(super) const RGB: u64 = 0x10;
pub(super) const RGBA: u64 = 0x20;
const FLAGS: u64 = 0x40;
pub(super) const FIRST_TEXTURE_PAIR: u64 = 0x200;
pub(super) const AUXILIARY: u64 = 1 << 63;
pub(super) const TEXTURE_SETS: usize = 8;

pub(super) fn texture_bindings(set: usize) -> u64 {
    0xF << (8 + 4 * set)
}

const MANTISSA_BITS: u32 = 23;

/// Maps codes to equal steps from `min` to `max`, both included (12.1.12).
#[derive(Debug, Clone, Copy, PartialEq, Default, Serialize)]
pub(super) struct Quantizer {
    pub(super) min: f32,
    pub(super) max: f32,
    pub(super) bits: u8,
}

impl Quantizer {
    pub(super) fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.field(&mut self.min)?;
        io.field(&mut self.max)?;
        io.field(&mut self.bits)
    }

    pub(super) fn step(self) -> f64 {
        let steps = (1u64 << self.bits.min(32)) - 1;
        (f64::from(self.max) - f64::from(self.min)) / steps.max(1) as f64
    }

    pub(super) fn decoder(self) -> impl Fn(i32) -> f32 + Copy {
        let (min, step) = (f64::from(self.min), self.step());
        move |code| (min + f64::from(code as u32) * step) as f32
    }
}

/// One property of all vertices.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub(super) struct Array {
    /// The components of a value.
    pub(super) size: u8,
    /// 0 if `packets` hold the bits of floats, one packet for each component.
    pub(super) bits: u8,
    pub(super) quantizers: Vec<Quantizer>,
    /// For colours: whether they are hue, saturation, value and alpha.
    pub(super) is_hsv: bool,
    pub(super) packets: Vec<Vec<i32>>,
}

impl Array {
    pub(super) fn len(&self) -> usize {
        self.packets.first().map_or(0, Vec::len)
    }

    /// The count and the number of components, with which every array of 9.x and 10.x starts.
    fn head(&mut self, expected: Option<usize>, io: &mut impl Fields) -> Result<usize> {
        let count = io.quantity(self.len())?;
        io.field(&mut self.size)?;
        match expected {
            Some(expected) if expected != count => {
                Err(io.error(format!("there are {count} values, and {expected} are needed")))
            }
            _ if !(1..=4).contains(&self.size) => {
                Err(io.error(format!("a value cannot have {} components", self.size)))
            }
            _ => Ok(count),
        }
    }

    pub(super) fn quantizer_fields(&mut self, count: usize, io: &mut impl Fields) -> Result<()> {
        io.repeated(&mut self.quantizers, count, Quantizer::fields)
    }

    /// Some packets of codes, all of one length.
    pub(super) fn codes(
        &mut self,
        packets: usize,
        predictor: Predictor,
        count: Option<usize>,
        io: &mut impl Fields,
    ) -> Result<()> {
        self.packets.resize(packets, Vec::new());
        io.packets(&mut self.packets, predictor, count)
    }

    /// The bits of floats. 9.x stores the sign and exponent apart from the mantissa.
    fn floats(&mut self, predictor: Predictor, count: usize, io: &mut impl Fields) -> Result<()> {
        if io.major() >= 10 {
            return self.codes(self.size.into(), predictor, Some(count), io);
        }
        self.packets.resize(self.size.into(), Vec::new());
        let mut parts = Vec::new();
        for mut words in self.packets.drain(..) {
            parts.push(words.iter().map(|&word| (word as u32 >> MANTISSA_BITS) as i32).collect());
            words.iter_mut().for_each(|word| *word &= (1 << MANTISSA_BITS) - 1);
            parts.push(words);
        }
        io.packets(&mut parts, predictor, Some(count))?;
        for [exponents, words] in parts.as_chunks_mut().0 {
            words
                .iter_mut()
                .zip(exponents)
                .for_each(|(word, high)| *word |= *high << MANTISSA_BITS);
            self.packets.push(std::mem::take(words));
        }
        Ok(())
    }

    fn hash(&self, major: u8) -> u32 {
        match self.bits == 0 && major < 10 {
            true => {
                self.packets.iter().fold(Hash::default(), |hash, words| hash.each_word(words)).0
            }
            false => Hash::of(&self.packets).0,
        }
    }

    /// Floats that real files store without the predictor that the reference names.
    ///
    /// The hash tells which a file has.
    fn unpredicted_floats(
        &mut self,
        what: &'static str,
        count: usize,
        io: &mut impl Fields,
    ) -> Result<()> {
        self.floats(Predictor::None, count, io)?;
        let major = io.major();
        let Some(stored) = io.peek_word().filter(|&stored| stored != self.hash(major)) else {
            return io.hash(what, || self.hash(major));
        };
        let mut predicted = self.clone();
        predicted.packets.iter_mut().for_each(|words| Predictor::Lag1.restore(words));
        if predicted.hash(major) == stored {
            *self = predicted;
        }
        io.hash(what, || self.hash(major))
    }

    fn coordinate_fields(&mut self, count: Option<usize>, io: &mut impl Fields) -> Result<()> {
        let count = self.head(count, io)?;
        self.quantizer_fields(3, io)?;
        self.bits = self.quantizers.iter().map(|quantizer| quantizer.bits).max().unwrap_or(0);
        match self.bits {
            0 => self.floats(Predictor::Lag1, count, io)?,
            _ => self.codes(self.size.into(), Predictor::Lag1, Some(count), io)?,
        }
        let major = io.major();
        io.hash("coordinates", || self.hash(major))
    }

    fn normal_fields(&mut self, count: usize, io: &mut impl Fields) -> Result<()> {
        self.head(Some(count), io)?;
        io.field(&mut self.bits)?;
        let major = io.major();
        match self.bits {
            0 => self.floats(Predictor::None, count, io)?,
            _ => self.codes(if major < 10 { 4 } else { 1 }, Predictor::None, Some(count), io)?,
        }
        io.hash("normals", || self.hash(major))
    }

    fn color_fields(&mut self, count: usize, io: &mut impl Fields) -> Result<()> {
        self.head(Some(count), io)?;
        io.field(&mut self.bits)?;
        if self.bits == 0 {
            return self.unpredicted_floats("colours", count, io);
        }
        self.color_quantizer_fields(io)?;
        match io.major() {
            ..10 => self.codes(4, Predictor::Lag1, Some(count), io)?,
            _ => self.codes(1, Predictor::None, Some(count), io)?,
        }
        io.hash("colours", || Hash::of(&self.packets).0)
    }

    pub(super) fn color_quantizer_fields(&mut self, io: &mut impl Fields) -> Result<()> {
        self.is_hsv = io.derived(u8::from(self.is_hsv))? != 0;
        if !self.is_hsv {
            return self.quantizer_fields(4, io);
        }
        io.repeated(&mut self.quantizers, 4, |quantizer, io| {
            quantizer.max = 1.0;
            io.field(&mut quantizer.bits)
        })?;
        self.quantizers[0].max = 6.0;
        Ok(())
    }

    fn texture_fields(&mut self, count: usize, io: &mut impl Fields) -> Result<()> {
        self.head(Some(count), io)?;
        io.field(&mut self.bits)?;
        if self.bits == 0 {
            return self.unpredicted_floats("texture coordinates", count, io);
        }
        self.quantizer_fields(self.size.into(), io)?;
        self.codes(self.size.into(), Predictor::Lag1, Some(count), io)?;
        io.hash("texture coordinates", || Hash::of(&self.packets).0)
    }

    /// The values. Components that the array lacks come from `missing`.
    pub(super) fn values<const N: usize>(&self, missing: [f32; N]) -> Vec<[f32; N]> {
        if let (3, 0, [x, y, z]) = (N, self.bits, &self.packets[..]) {
            // Nearly all data takes this way, in one pass.
            let value = |bits: [i32; 3]| std::array::from_fn(|at| f32::from_bits(bits[at] as u32));
            return x.iter().zip(y).zip(z).map(|((&x, &y), &z)| value([x, y, z])).collect();
        }
        let mut values = vec![missing; self.len()];
        for (component, codes) in self.packets.iter().take(N).enumerate() {
            let pairs = values.iter_mut().zip(codes);
            match self.quantizers.get(component).filter(|_| self.bits > 0).map(|q| q.decoder()) {
                Some(decode) => pairs.for_each(|(value, &code)| value[component] = decode(code)),
                None => {
                    pairs.for_each(|(value, &bits)| value[component] = f32::from_bits(bits as u32))
                }
            }
        }
        values
    }

    pub(super) fn normals(&self) -> Vec<[f32; 3]> {
        if self.bits == 0 {
            return self.values([0.0; 3]);
        }
        let decoder = deering::Decoder::new(self.bits);
        match &self.packets[..] {
            [sextants, octants, thetas, psis] => {
                let codes = sextants.iter().zip(octants).zip(thetas).zip(psis);
                codes.map(|(((&s, &o), &t), &p)| decoder.decode([s, o, t, p])).collect()
            }
            [words] => {
                words.iter().map(|&word| decoder.decode(deering::unpack(word, self.bits))).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn colors(&self) -> Vec<Color> {
        let mut colors = match &self.packets[..] {
            [words] if self.bits > 0 => words.iter().map(|&word| self.unpack_color(word)).collect(),
            _ => self.values([1.0; 4]),
        };
        for color in &mut colors {
            if self.is_hsv {
                *color = hsv_to_rgb(*color);
            }
            if self.size < 4 {
                color[3] = 1.0;
            }
        }
        colors
    }

    /// The last component is in the lowest bits (12.1.6). Without an alpha, none may be stored.
    fn unpack_color(&self, word: i32) -> Color {
        let mut rest = u64::from(word as u32);
        let mut color = [1.0; 4];
        for (value, quantizer) in color.iter_mut().zip(&self.quantizers).rev() {
            let bits = quantizer.bits.min(32);
            *value = quantizer.decoder()((rest & ((1 << bits) - 1)) as i32);
            rest >>= bits;
        }
        color
    }
}

/// The hue runs from 0 to 6 (table 66).
fn hsv_to_rgb([hue, saturation, value, alpha]: Color) -> Color {
    let channel = |turn: f32| {
        let sector = (turn + hue) % 6.0;
        value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))
    };
    [channel(5.0), channel(3.0), channel(1.0), alpha]
}

/// All arrays of a shape. Coordinates belong to positions, and the others to attribute records.
#[derive(Debug, Clone, PartialEq, Default, Serialize)]
pub(super) struct VertexArrays {
    pub(super) bindings: u64,
    /// Bits for a coordinate, a normal's angle, a texture coordinate and a colour.
    pub(super) quantization: [u8; 4],
    pub(super) coordinates: Array,
    pub(super) normals: Array,
    pub(super) colors: Array,
    /// The sets that are bound, in order.
    pub(super) textures: Vec<Array>,
    pub(super) flags: Vec<i32>,
}

impl VertexArrays {
    pub(super) fn head_fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.field(&mut self.bindings)?;
        io.field(&mut self.quantization)
    }

    pub(super) fn fields(
        &mut self,
        positions: usize,
        records: usize,
        io: &mut impl Fields,
    ) -> Result<()> {
        if self.bindings & ANY_COORDINATES != 0 {
            self.coordinates.coordinate_fields(Some(positions), io).within(|| "coordinates")?;
        }
        if self.bindings & NORMALS != 0 {
            self.normals.normal_fields(records, io).within(|| "normals")?;
        }
        if self.bindings & (RGB | RGBA) != 0 {
            self.colors.color_fields(records, io).within(|| "colours")?;
        }
        let sets = self.texture_sets().count();
        io.repeated(&mut self.textures, sets, |set, io| set.texture_fields(records, io))
            .within(|| "texture coordinates")?;
        if self.bindings & FLAGS != 0 {
            let count = io.quantity(self.flags.len())?;
            io.packet(&mut self.flags, Predictor::None, Some(count)).within(|| "vertex flags")?;
        }
        Ok(())
    }

    fn texture_sets(&self) -> impl Iterator<Item = usize> {
        (0..TEXTURE_SETS).filter(|&set| self.bindings & texture_bindings(set) != 0)
    }

    /// Whether there is anything that belongs to attribute records, flags aside.
    pub(super) fn has_attributes(&self) -> bool {
        self.normals.len() + self.colors.len() + self.textures.len() > 0
    }

    /// Gives a mesh whose vertices are the attribute records everything but their positions.
    pub(super) fn fill_attributes(&self, mesh: &mut Mesh, texture_set: usize) {
        mesh.normals = self.normals.normals();
        mesh.colors = self.colors.colors();
        let place = self.texture_sets().position(|set| set == texture_set).unwrap_or(0);
        mesh.uvs = self.textures.get(place).map(|set| set.values([0.0; 2])).unwrap_or_default();
    }
}
