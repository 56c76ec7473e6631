//! XML as a stream of tags, by their local names.

use std::borrow::Cow;

use facetry_base::{Error, Place, Result, invalid};
use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use crate::scan::quoted;

pub(super) struct Xml<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    /// The number of open elements.
    pub(super) depth: usize,
}

pub(super) enum Step<'a> {
    /// Followed by `Close`, also if the element is empty.
    Open(Tag<'a>),
    Close,
}

pub(super) struct Tag<'a>(BytesStart<'a>);

fn malformed(error: impl std::fmt::Display) -> Error {
    invalid!("the XML is malformed ({})", error.to_string().chars().take(200).collect::<String>())
}

fn parse_index(text: &str) -> Result<u32> {
    text.trim().parse().map_err(|_| invalid!("{} is not an index", quoted(text)))
}

impl<'a> Xml<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut reader = Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self { text, reader, depth: 0 }
    }

    pub(super) fn next(&mut self) -> Result<Option<Step<'a>>> {
        loop {
            match self.reader.read_event().map_err(malformed)? {
                Event::Start(tag) => {
                    self.depth += 1;
                    return Ok(Some(Step::Open(Tag(tag))));
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    return Ok(Some(Step::Close));
                }
                Event::Eof if self.depth > 0 => return Err(malformed("it ends within an element")),
                Event::Eof => return Ok(None),
                _ => {}
            }
        }
    }

    /// The next element at any depth within the one that is open at `depth`.
    pub(super) fn next_within(&mut self, depth: usize) -> Result<Option<Tag<'a>>> {
        while self.depth >= depth {
            match self.next()? {
                Some(Step::Open(tag)) => return Ok(Some(tag)),
                Some(Step::Close) => {}
                None => break,
            }
        }
        Ok(None)
    }

    /// The text of the element that was just opened, which is then closed.
    pub(super) fn content(&mut self, tag: &Tag) -> Result<String> {
        let raw = self.reader.read_text(tag.0.name()).map_err(malformed)?.into_inner();
        self.depth -= 1;
        let literal =
            raw.trim().strip_prefix("<![CDATA[").and_then(|rest| rest.strip_suffix("]]>"));
        let text = literal.map(Cow::from).or_else(|| quick_xml::escape::unescape(&raw).ok());
        Ok(text.as_deref().unwrap_or(&raw).into())
    }

    /// Places an error on the current line.
    pub(super) fn blame(&self, error: Error) -> Error {
        let read = self.text.as_bytes().iter().take(self.reader.buffer_position() as usize);
        error.at(Place::Line(read.filter(|&&byte| byte == b'\n').count() as u64 + 1))
    }
}

impl Tag<'_> {
    pub(super) fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    /// The values of some attributes.
    pub(super) fn values<const N: usize>(
        &self,
        names: [&str; N],
    ) -> Result<[Option<Cow<'_, str>>; N]> {
        let mut values = [const { None }; N];
        for attribute in self.0.attributes().with_checks(false) {
            let attribute = attribute.map_err(malformed)?;
            let name = attribute.key.local_name().into_inner();
            if let Some(at) = names.iter().position(|wanted| *wanted == name) {
                values[at] =
                    Some(attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?);
            }
        }
        Ok(values)
    }

    /// The values of some attributes that are indices or ids.
    pub(super) fn indices<const N: usize>(&self, names: [&str; N]) -> Result<[Option<u32>; N]> {
        let mut indices = [None; N];
        for (index, value) in indices.iter_mut().zip(self.values(names)?) {
            *index = value.as_deref().map(parse_index).transpose()?;
        }
        Ok(indices)
    }

    /// The value of an attribute that the element must have, and that lists indices or ids.
    pub(super) fn index_list(&self, name: &str) -> Result<Vec<u32>> {
        let [list] = self.values([name])?;
        self.needs(list, name)?.split_whitespace().map(parse_index).collect()
    }

    /// A value that the element must have.
    pub(super) fn needs<T>(&self, value: Option<T>, name: &str) -> Result<T> {
        value.ok_or_else(|| invalid!("the element {} has no {name}", quoted(self.name())))
    }
}
