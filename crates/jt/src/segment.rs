//! Data segments: their types, and their compression (5.1.3).

use std::borrow::Cow;
use std::fmt;

use facetry_base::{ByteWriter, Bytes, Cursor, Error, Job, Result, compress, invalid};
use serde::Serialize;

use crate::element::{Content, Element};
use crate::fields::Fields;
use crate::reader::Reader;
use crate::writer::Writer;
use crate::{Guid, Header};

/// The GUID, type and length before a segment's data.
pub(crate) const HEADER_SIZE: usize = 24;

const ZLIB: u8 = 2;
const XZ: u8 = 3;

/// What a segment holds (table 6).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Default, Serialize)]
pub struct SegmentType(pub u32);

impl SegmentType {
    /// The logical scene graph.
    pub const SCENE_GRAPH: Self = Self(1);
    /// Exact geometry in JT's own, deprecated form.
    pub const JT_BREP: Self = Self(2);
    /// Product and manufacturing information.
    pub const PMI: Self = Self(3);
    /// Properties; in 8.0, PMI too.
    pub const META_DATA: Self = Self(4);
    /// A shape of no stated level of detail. The ten types after it state one.
    pub const SHAPE: Self = Self(6);
    /// Exact geometry in Parasolid's form.
    pub const XT_BREP: Self = Self(17);
    /// Exact curves.
    pub const WIREFRAME: Self = Self(18);
    /// Semi-precise geometry.
    pub const ULP: Self = Self(20);
    /// The analytic surfaces of a mesh's faces.
    pub const LWPA: Self = Self(24);
    /// The Parasolid bodies of several parts.
    pub const MULTI_XT_BREP: Self = Self(30);
    /// Names the program that wrote the file. The reference leaves it out.
    pub const WRITER_INFO: Self = Self(31);
    /// Exact geometry in STEP's form.
    pub const STEP_BREP: Self = Self(32);

    /// Whether it is a shape, which alone is not compressed as a whole.
    pub fn is_shape(self) -> bool {
        (6..=16).contains(&self.0)
    }

    /// Whether it describes solids or sheets exactly.
    pub(crate) fn is_exact_geometry(self) -> bool {
        [Self::JT_BREP, Self::XT_BREP, Self::ULP, Self::MULTI_XT_BREP, Self::STEP_BREP]
            .contains(&self)
    }
}

impl fmt::Display for SegmentType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match *self {
            Self::SCENE_GRAPH => "scene graph",
            Self::JT_BREP => "JT B-rep",
            Self::PMI => "PMI",
            Self::META_DATA => "meta data",
            Self::XT_BREP => "XT B-rep",
            Self::WIREFRAME => "wireframe",
            Self::ULP => "ULP",
            Self::LWPA => "LWPA",
            Self::MULTI_XT_BREP => "multi-body XT",
            Self::WRITER_INFO => "writer information",
            Self::STEP_BREP => "STEP B-rep",
            _ if self.is_shape() => "shape",
            _ => return write!(f, "type {}", self.0),
        })
    }
}

/// A segment as it is stored. Its elements are decoded on request.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Segment {
    /// The id by which late-loaded properties refer to it.
    pub id: Guid,
    /// What it holds.
    pub segment_type: SegmentType,
    /// Where it was in the file that it was read from.
    pub offset: usize,
    /// All after the segment header, compressed as in the file.
    #[serde(skip)]
    pub data: Bytes,
}

/// Segments are equal wherever they lie.
impl PartialEq for Segment {
    fn eq(&self, other: &Self) -> bool {
        (self.id, self.segment_type, &self.data) == (other.id, other.segment_type, &other.data)
    }
}

impl Segment {
    /// Makes a segment from the elements that `fill` writes.
    pub(crate) fn encode(
        id: Guid,
        segment_type: SegmentType,
        header: &Header,
        fill: impl FnOnce(&mut Writer) -> Result<()>,
    ) -> Result<Self> {
        let is_compressed = !segment_type.is_shape();
        let mut writer = Writer::new(header.version, header.byte_order, is_compressed);
        fill(&mut writer)?;
        let mut data = writer.out.into_bytes();
        if is_compressed {
            let (algorithm, stream) = match header.version.major {
                ..10 => (ZLIB, compress::deflate(&data)?),
                _ => (XZ, compress::xz(&data)?),
            };
            let mut out = ByteWriter::new(header.byte_order);
            out.put(u32::from(algorithm)).put(stream.len() as i32 + 1).put(algorithm);
            out.put_bytes(&stream);
            data = out.into_bytes();
        }
        Ok(Self { id, segment_type, offset: 0, data: data.into() })
    }

    /// Makes a segment of some elements, closed as Siemens' writer closes them.
    ///
    /// Without an id, it gets one from its content.
    pub(crate) fn of_elements<T: Content>(
        id: Option<Guid>,
        segment_type: SegmentType,
        header: &Header,
        elements: impl IntoIterator<Item = Element<T>>,
    ) -> Result<Self> {
        let segment = Self::encode(Guid::default(), segment_type, header, |writer| {
            Element::write_list(elements, writer)?;
            if writer.major() > 8 {
                // An empty property table.
                writer.out.put(1i16).put(0i32);
            }
            Ok(())
        })?;
        let content = || Guid::of_content(&[&segment.data, &segment_type.0.to_le_bytes()]);
        Ok(Self { id: id.unwrap_or_else(content), ..segment })
    }

    /// Lets `read` read the elements, and names the segment in its errors.
    pub(crate) fn decode<T>(
        &self,
        header: &Header,
        job: &Job,
        read: impl FnOnce(&mut Reader<'_>) -> Result<T>,
    ) -> Result<T> {
        let (elements, offset) =
            self.expand(header, job).map_err(|e| e.within(self.to_string()))?;
        let cursor = Cursor::starting_at(&elements, offset, header.byte_order);
        let is_expanded = matches!(elements, Cow::Owned(_));
        let value = read(&mut Reader::new(cursor, header.version, is_expanded, job));
        value.map_err(|error| match is_expanded {
            true => error.within(format!("{self}, once decompressed")),
            false => error.within(self.to_string()),
        })
    }

    /// The one element that most segments consist of.
    pub(crate) fn first_element<T: Content>(
        &self,
        header: &Header,
        job: &Job,
    ) -> Result<Element<T>> {
        self.decode(header, job, read_first)
    }

    /// The bytes of the elements, and their offset in the file, or 0 if they were compressed.
    fn expand(&self, header: &Header, job: &Job) -> Result<(Cow<'_, [u8]>, usize)> {
        let mut cursor =
            Cursor::starting_at(&self.data, self.offset + HEADER_SIZE, header.byte_order);
        if !self.segment_type.is_shape() {
            let (flag, _length, algorithm) = (cursor.u32()?, cursor.i32()?, cursor.u8()?);
            let at_stream = |error: Error| error.at_byte(cursor.offset());
            let expanded = match (flag, algorithm) {
                (2 | 3, ZLIB) => Some(compress::inflate(cursor.peek_rest(), job)),
                (2 | 3, XZ) => Some(compress::unxz(cursor.peek_rest(), job)),
                (2 | 3, 4..) => Some(Err(invalid!("compression {algorithm} is unknown"))),
                _ => None,
            };
            if let Some(expanded) = expanded {
                return Ok((Cow::Owned(expanded.map_err(at_stream)?), 0));
            }
        }
        Ok((Cow::Borrowed(cursor.peek_rest()), cursor.offset()))
    }
}

/// Reads an element that has to be there.
pub(crate) fn read_first<T: Content>(reader: &mut Reader<'_>) -> Result<Element<T>> {
    Element::read(reader)?.ok_or_else(|| reader.cursor.error("the segment has no element"))
}

impl fmt::Display for Segment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} segment at byte {}", self.segment_type, self.offset)
    }
}
