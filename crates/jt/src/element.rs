//! The frame around every object in a segment (5.1.3.2).

use facetry_base::{Cursor, Result, ResultExt};
use serde::Serialize;

use crate::Guid;
use crate::fields::Fields;
use crate::reader::Reader;
use crate::version::LocalVersions;
use crate::writer::Writer;

/// An object of a segment, with all that is needed to write it again.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Element<T> {
    /// The number by which other objects of the segment refer to it.
    pub id: i32,
    /// The family of its type, which lets a reader use the start of a type that it does not know.
    pub base_type: u8,
    pub(crate) local_versions: LocalVersions,
    /// The fields that are understood.
    #[serde(flatten)]
    pub content: T,
    /// The bytes after them: those of a newer version, or all of an unknown type.
    #[serde(skip_serializing_if = "Vec::is_empty", serialize_with = "hexadecimal")]
    pub extra: Vec<u8>,
}

/// What an [`Element`] can hold.
pub(crate) trait Content: Sized {
    /// Whether it has an object id in 8.x, as only those of the scene graph do.
    const HAS_ID_IN_V8: bool = false;

    /// An object of the type with its fields still to be read.
    fn blank(type_id: Guid, base_type: u8) -> Self;

    fn type_id(&self) -> Guid;

    /// The base type that Siemens' writer gives it.
    fn base_type(&self) -> u8;

    fn fields(&mut self, io: &mut impl Fields) -> Result<()>;

    /// What stands for an object whose fields could not be read, if the file is of use without it.
    fn opaque(self) -> Option<Self> {
        None
    }
}

impl<T> Element<T> {
    pub(crate) fn new(id: i32, content: T) -> Self
    where
        T: Content,
    {
        let (base_type, local_versions) = (content.base_type(), LocalVersions::default());
        Self { id, base_type, local_versions, content, extra: Vec::new() }
    }

    /// Reads the next element, or the end marker.
    pub(crate) fn read(reader: &mut Reader<'_>) -> Result<Option<Self>>
    where
        T: Content,
    {
        Self::read_with(reader, T::blank)
    }

    /// The same, into content that `blank` makes from its type and base type.
    pub(crate) fn read_with(
        reader: &mut Reader<'_>,
        blank: impl FnOnce(Guid, u8) -> T,
    ) -> Result<Option<Self>>
    where
        T: Content,
    {
        let length = reader.cursor.u32()? as usize;
        let body = reader.cursor.take(length)?;
        let after = std::mem::replace(&mut reader.cursor, body);
        let element = Self::read_body(reader, blank);
        reader.cursor = after;
        element
    }

    fn read_body(reader: &mut Reader<'_>, blank: impl FnOnce(Guid, u8) -> T) -> Result<Option<Self>>
    where
        T: Content,
    {
        let type_id = reader.cursor.read()?;
        if type_id == Guid::END {
            return Ok(None);
        }
        let base_type = reader.cursor.u8()?;
        let id = if T::HAS_ID_IN_V8 || reader.major() > 8 { reader.cursor.i32()? } else { 0 };
        let start = reader.cursor.clone();
        let mut content = blank(type_id, base_type);
        let outcome = content.fields(reader);
        let mut local_versions = std::mem::take(&mut reader.local_versions);
        if outcome.is_err() {
            match content.opaque() {
                Some(opaque) => content = opaque,
                None => return outcome.map(|()| None).within(|| format!("element {id}")),
            }
            (reader.cursor, local_versions) = (start, LocalVersions::default());
        }
        let extra = reader.cursor.rest().to_vec();
        Ok(Some(Self { id, base_type, local_versions, content, extra }))
    }

    /// Reads elements up to the end marker, or to the end of the data: 8.0 writes no marker.
    pub(crate) fn read_list(reader: &mut Reader<'_>) -> Result<Vec<Self>>
    where
        T: Content,
    {
        let mut elements = Vec::with_capacity(count_ahead(reader.cursor.clone()));
        while !reader.cursor.is_empty()
            && let Some(element) = Self::read(reader)?
        {
            elements.push(element);
        }
        Ok(elements)
    }

    pub(crate) fn write(mut self, writer: &mut Writer) -> Result<()>
    where
        T: Content,
    {
        writer.use_local_versions(self.local_versions);
        writer.framed(&mut self.extra, |writer| {
            writer.out.put(self.content.type_id()).put(self.base_type);
            if T::HAS_ID_IN_V8 || writer.major() > 8 {
                writer.out.put(self.id);
            }
            self.content.fields(writer)
        })
    }

    /// Writes elements and the end marker.
    pub(crate) fn write_list(
        elements: impl IntoIterator<Item = Self>,
        to: &mut Writer,
    ) -> Result<()>
    where
        T: Content,
    {
        elements.into_iter().try_for_each(|element| element.write(to))?;
        to.out.put(16i32).put(Guid::END);
        Ok(())
    }
}

/// The elements before the end marker or any damage. Growing a list of them would copy megabytes.
fn count_ahead(mut cursor: Cursor<'_>) -> usize {
    let mut next_type = || {
        let length = cursor.u32().ok()?;
        cursor.take(length as usize).ok()?.read::<Guid>().ok()
    };
    std::iter::from_fn(&mut next_type).take_while(|&type_id| type_id != Guid::END).count()
}

/// An element that is only told by its type.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub(crate) struct Opaque {
    pub(crate) type_id: Guid,
}

impl Content for Opaque {
    fn blank(type_id: Guid, _base_type: u8) -> Self {
        Self { type_id }
    }

    fn type_id(&self) -> Guid {
        self.type_id
    }

    fn base_type(&self) -> u8 {
        9
    }

    fn fields(&mut self, _io: &mut impl Fields) -> Result<()> {
        Ok(())
    }
}

pub(crate) fn hexadecimal<S: serde::Serializer>(bytes: &[u8], to: S) -> Result<S::Ok, S::Error> {
    let digit = |value: u8| char::from(b"0123456789abcdef"[usize::from(value & 15)]);
    to.serialize_str(
        &bytes.iter().flat_map(|&byte| [byte >> 4, byte].map(digit)).collect::<String>(),
    )
}
