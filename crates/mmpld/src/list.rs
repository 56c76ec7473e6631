//! A list of particles: its header, and its particles as they lie in the file.

use std::io::Write;

use facetry_base::{ByteOrder, ByteWriter, Bytes, Cursor, Result, invalid};
use facetry_scene::{Column, NumberType, Particles};
use serde::{Serialize, Serializer};

use crate::{ColorType, Version, VertexType};

/// Particles that are stored alike.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct List {
    /// How positions are stored.
    pub vertex_type: VertexType,
    /// How colours are stored.
    pub color_type: ColorType,
    /// The radius of all particles, unless each has its own.
    pub global_radius: Option<f32>,
    /// The colour and opacity of all particles, unless each has its own.
    pub global_color: Option<[u8; 4]>,
    /// The least and the greatest intensity, if the particles have intensities.
    pub intensity_range: Option<[f32; 2]>,
    /// How many particles there are.
    pub particle_count: usize,
    /// The box of the positions (1.3). Six zeros say nothing.
    pub bounding_box: Option<[f32; 6]>,
    /// The vertex and the colour of each particle in turn.
    #[serde(skip)]
    pub data: Bytes,
    /// The cluster data (1.1).
    pub clusters: Option<Clusters>,
    /// Where its particles start in the file that it was read from.
    #[serde(rename = "data_offset")]
    pub(crate) offset: usize,
}

/// The cluster data of version 1.1, whose meaning the format leaves to its users.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Clusters {
    /// How many clusters there are.
    pub count: u32,
    /// Their bytes.
    #[serde(serialize_with = "as_hex")]
    pub data: Bytes,
}

pub(crate) fn as_hex<S: Serializer>(bytes: &Bytes, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&format_args!("{bytes:x}"))
}

impl List {
    /// A list of the given particles, with the default radius and a white colour where it needs them.
    pub fn new(vertex_type: VertexType, color_type: ColorType, data: impl Into<Bytes>) -> Self {
        let data = data.into();
        Self {
            vertex_type,
            color_type,
            global_radius: vertex_type.has_global_radius().then_some(Particles::DEFAULT_RADIUS),
            global_color: (color_type == ColorType::None).then_some([255; 4]),
            intensity_range: color_type.is_intensity().then_some([0.0, 1.0]),
            particle_count: data.len() / (vertex_type.size() + color_type.size()).max(1),
            bounding_box: None,
            data,
            clusters: None,
            offset: 0,
        }
    }

    /// Bytes for each particle.
    pub fn stride(&self) -> usize {
        self.vertex_type.size() + self.color_type.size()
    }

    /// Whether it uses a type that came with 1.3.
    pub(crate) fn needs_1_3(&self) -> bool {
        self.vertex_type == VertexType::DoubleXyz
            || matches!(self.color_type, ColorType::UshortRgba | ColorType::DoubleI)
    }

    /// Its particles, as views of its data.
    pub fn particles(&self) -> Result<Particles> {
        let count = self.particle_count;
        let view = |start: usize, number: NumberType, width: usize| {
            let bytes = self.data.slice(start.min(self.data.len())..);
            Column::from_bytes(bytes, number, width, self.stride(), count)
        };
        let mut particles = Particles::new(view(0, self.vertex_type.numbers().0, 3)?);
        particles.radii = match self.vertex_type {
            VertexType::FloatXyzr => Some(view(12, NumberType::F32, 1)?),
            _ => self.global_radius.map(|radius| Column::uniform(&[radius], count)),
        };
        match self.color_type.numbers() {
            (_, 0) => particles.colors = self.global_color.map(|all| Column::uniform(&all, count)),
            (number, 1) => {
                particles.intensities = Some(view(self.vertex_type.size(), number, 1)?);
                particles.intensity_range = self.intensity_range.map(|ends| ends.map(f64::from));
            }
            (number, width) => {
                particles.colors = Some(view(self.vertex_type.size(), number, width)?)
            }
        }
        Ok(particles)
    }

    /// Reads a list of `file`, whose cluster size is a C `size_t` of `size_width` bytes.
    pub(crate) fn read(
        cursor: &mut Cursor<'_>,
        file: &Bytes,
        version: Version,
        size_width: usize,
    ) -> Result<Self> {
        let start = cursor.offset();
        let [vertex, color] = cursor.read::<[u8; 2]>()?;
        let vertex_type = VertexType::from_number(vertex)
            .ok_or_else(|| invalid!("there is no vertex type {vertex}").at_byte(start))?;
        let color_type = ColorType::from_number(color)
            .ok_or_else(|| invalid!("there is no colour type {color}").at_byte(start + 1))?;
        let mut list = Self::new(vertex_type, color_type, Bytes::new());
        list.global_radius = list.global_radius.map(|_| cursor.read()).transpose()?;
        list.global_color = list.global_color.map(|_| cursor.read()).transpose()?;
        list.intensity_range = list.intensity_range.map(|_| cursor.read()).transpose()?;

        let (count_offset, count) = (cursor.offset(), cursor.u64()?);
        list.bounding_box = (version == Version::V1_3).then(|| cursor.read()).transpose()?;
        if vertex_type == VertexType::None && count != 0 {
            let error = invalid!("a list of vertex type NONE must have no particles, not {count}");
            return Err(error.at_byte(count_offset));
        }
        let (stride, left) = (list.stride(), cursor.remaining());
        if count.saturating_mul(stride as u64) > left as u64 {
            let cause = format!("{count} particles of {stride} bytes are not in the {left} left");
            return Err(invalid!("the frame ends early: {cause}").at_byte(count_offset));
        }
        (list.particle_count, list.offset) = (count as usize, cursor.offset());
        list.data = file.slice_ref(cursor.bytes(list.particle_count * stride)?);

        if version == Version::V1_1 {
            let count = cursor.u32()?;
            let size = if size_width == 4 { cursor.u32()?.into() } else { cursor.u64()? };
            let data = cursor.bytes(usize::try_from(size).unwrap_or(usize::MAX))?;
            list.clusters = Some(Clusters { count, data: file.slice_ref(data) });
        }
        Ok(list)
    }

    /// Fails unless the data is that of its particles.
    pub(crate) fn check_size(&self) -> Result<()> {
        let has_no_vertices = self.vertex_type == VertexType::None && self.particle_count > 0;
        if has_no_vertices
            || self.particle_count.checked_mul(self.stride()) != Some(self.data.len())
        {
            let (size, count) = (self.data.len(), self.particle_count);
            return Err(invalid!("{size} bytes are not {count} particles of the list's types"));
        }
        Ok(())
    }

    /// Writes the fields that `version` has around what `put_data` writes, and gives the whole size.
    pub(crate) fn write(
        &self,
        version: Version,
        out: &mut dyn Write,
        put_data: impl FnOnce(&mut dyn Write) -> Result<()>,
    ) -> Result<u64> {
        let mut header = ByteWriter::new(ByteOrder::Little);
        header.put([self.vertex_type as u8, self.color_type as u8]);
        if self.vertex_type.has_global_radius() {
            header.put(self.global_radius.unwrap_or(Particles::DEFAULT_RADIUS));
        }
        if self.color_type == ColorType::None {
            header.put(self.global_color.unwrap_or([255; 4]));
        }
        if self.color_type.is_intensity() {
            header.put(self.intensity_range.unwrap_or([0.0, 1.0]));
        }
        header.put(self.particle_count as u64);
        if version == Version::V1_3 {
            header.put(self.bounding_box.unwrap_or_default());
        }
        let header = header.into_bytes();
        out.write_all(&header)?;
        put_data(out)?;
        let mut size = header.len() + self.particle_count * self.stride();
        if version == Version::V1_1 {
            let Clusters { count, data } = self.clusters.clone().unwrap_or_default();
            let sizes = [&count.to_le_bytes()[..], &(data.len() as u64).to_le_bytes()].concat();
            out.write_all(&sizes)?;
            out.write_all(&data)?;
            size += sizes.len() + data.len();
        }
        Ok(size as u64)
    }
}
