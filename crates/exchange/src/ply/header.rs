//! The header, which lists the elements of the body and their properties.

use facetry_base::{ByteOrder, Place, Result, invalid, text};
use serde::Serialize;

use crate::Encoding;
use crate::scan::{Line, first_word, lines, quoted};

const END: &str = "end_header";

#[derive(Default, Serialize)]
pub(super) struct Header {
    /// The order of a binary body; none for text.
    pub(super) byte_order: Option<ByteOrder>,
    pub(super) comments: Vec<String>,
    pub(super) elements: Vec<Element>,
    /// Where the body starts, in bytes and in lines.
    pub(super) body_offset: usize,
    #[serde(skip)]
    pub(super) body_line: u64,
}

#[derive(Serialize)]
pub(super) struct Element {
    /// In lower case, as are the names of properties.
    pub(super) name: String,
    pub(super) count: u64,
    pub(super) properties: Vec<Property>,
}

#[derive(Serialize)]
pub(super) struct Property {
    pub(super) name: String,
    #[serde(rename = "type")]
    pub(super) kind: Kind,
    /// For a list, the type of its length.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) list: Option<Kind>,
}

/// The type of a number.
#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Kind {
    Char,
    Uchar,
    Short,
    Ushort,
    Int,
    Uint,
    Int64,
    Uint64,
    Float,
    Double,
}

/// Whether some bytes start as PLY does.
pub fn recognize(bytes: &[u8]) -> bool {
    let start = text::preview(bytes, 64);
    lines(&start, 1).next().is_some_and(|line| line.text.eq_ignore_ascii_case("ply"))
}

/// The form of a file.
pub fn encoding(bytes: &[u8]) -> Encoding {
    let is_binary = Header::parse(bytes).is_ok_and(|header| header.byte_order.is_some());
    if is_binary { Encoding::Binary } else { Encoding::Ascii }
}

impl Kind {
    fn parse(word: &str) -> Result<Self> {
        Ok(match word {
            "char" | "int8" => Self::Char,
            "uchar" | "uint8" => Self::Uchar,
            "short" | "int16" => Self::Short,
            "ushort" | "uint16" => Self::Ushort,
            "int" | "int32" => Self::Int,
            "uint" | "uint32" => Self::Uint,
            "int64" => Self::Int64,
            "uint64" => Self::Uint64,
            "float" | "float32" => Self::Float,
            "double" | "float64" => Self::Double,
            _ => return Err(invalid!("{} is no type of PLY", quoted(word))),
        })
    }
}

impl Header {
    /// Parses the start of a file in UTF-8, or in any code page that holds ASCII.
    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        if !recognize(bytes) {
            return Err(invalid!("the first line is not \"ply\"").at(Place::Line(1)));
        }
        let (mut header, mut has_format) = (Self::default(), false);
        let is_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
        // A binary body may start with the byte of a line feed, so the first line says how all end.
        let first_end = &bytes[bytes.iter().position(is_end).unwrap_or(0)..];
        let ends_in_return = first_end.starts_with(b"\r") && !first_end.starts_with(b"\r\n");
        let end = if ends_in_return { b'\r' } else { b'\n' };
        for (number, raw) in (1..).zip(bytes.split_inclusive(|&byte| byte == end)) {
            header.body_offset += raw.len();
            header.body_line = number + 1;
            for line in lines(&text::decode_name(raw), number) {
                if line.text.eq_ignore_ascii_case(END) {
                    if header.byte_order.is_none() {
                        // Text may mix its line ends, and so go on within this piece.
                        let word = raw
                            .windows(END.len())
                            .rposition(|it| it.eq_ignore_ascii_case(END.as_bytes()));
                        header.body_offset -= word.map_or(0, |at| raw.len() - at - END.len());
                        header.body_line = line.number;
                    }
                    let no_format = || line.blame(invalid!("the header states no format"));
                    return has_format.then_some(header).ok_or_else(no_format);
                }
                has_format |= line.keyword().0.eq_ignore_ascii_case("format");
                header.line(line).map_err(|error| line.blame(error))?;
            }
        }
        Err(invalid!("the file ends before \"end_header\"").at(Place::Line(header.body_line - 1)))
    }

    fn line(&mut self, line: Line) -> Result<()> {
        let lower = line.text.to_lowercase();
        let mut property = |name: &[&str], kind, list: Option<&str>| {
            let element = self.elements.last_mut();
            let element = element.ok_or_else(|| invalid!("a property comes before any element"))?;
            let (kind, list) = (Kind::parse(kind)?, list.map(Kind::parse).transpose()?);
            element.properties.push(Property { name: name.join(" "), kind, list });
            Ok(())
        };
        match lower.split_whitespace().collect::<Vec<_>>()[..] {
            ["property", "list", length, kind, ref name @ ..] => {
                return property(name, kind, Some(length));
            }
            ["property", kind, ref name @ ..] => return property(name, kind, None),
            ["ply"] | ["format", "ascii", ..] => {}
            ["format", "binary_little_endian", ..] => self.byte_order = Some(ByteOrder::Little),
            ["format", "binary_big_endian", ..] => self.byte_order = Some(ByteOrder::Big),
            ["comment" | "obj_info", ..] => self.comments.push(first_word(line.text).1.into()),
            // Old versions of Blender leave out the keyword.
            ["created", ..] => self.comments.push(line.text.into()),
            ["element", name, count] => {
                let count =
                    count.parse().map_err(|_| invalid!("{} is not a count", quoted(count)))?;
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
            }
            _ => return Err(invalid!("this is no line of a PLY header")),
        }
        Ok(())
    }
}
