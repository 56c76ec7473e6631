//! Looking into a PDF's objects, with references followed and wrong types taken as absent.

use lopdf::{Dictionary, Document, Object, Stream};

/// An object of a document.
#[derive(Clone, Copy)]
pub(crate) struct Item<'a> {
    pub(crate) document: &'a Document,
    /// Its number, if it has one of its own.
    pub(crate) number: Option<u32>,
    pub(crate) object: &'a Object,
}

impl<'a> Item<'a> {
    pub(crate) fn new(document: &'a Document, object: &'a Object) -> Option<Self> {
        let (id, object) = document.dereference(object).ok()?;
        Some(Self { document, number: id.map(|id| id.0), object })
    }

    /// Every object that has a number.
    pub(crate) fn all(document: &'a Document) -> impl Iterator<Item = Self> {
        document.objects.iter().map(move |(id, object)| Self {
            document,
            number: Some(id.0),
            object,
        })
    }

    pub(crate) fn stream(self) -> Option<&'a Stream> {
        self.object.as_stream().ok()
    }

    fn dictionary(self) -> Option<&'a Dictionary> {
        self.object.as_dict().ok().or(self.stream().map(|stream| &stream.dict))
    }

    /// Whether it has a key, even one that leads nowhere.
    pub(crate) fn has(self, key: &str) -> bool {
        self.dictionary().is_some_and(|entries| entries.has(key.as_bytes()))
    }

    /// Whether a key leads to an object that the PDF's table has, and that could not be parsed.
    pub(crate) fn is_listed_but_unread(self, key: &str) -> bool {
        let id = self.dictionary().and_then(|it| it.get(key.as_bytes()).ok()?.as_reference().ok());
        let Document { objects, reference_table, .. } = self.document;
        id.is_some_and(|id| !objects.contains_key(&id) && reference_table.get(id.0).is_some())
    }

    pub(crate) fn get(self, key: &str) -> Option<Self> {
        Self::new(self.document, self.dictionary()?.get(key.as_bytes()).ok()?)
    }

    /// The members of the array under a key.
    pub(crate) fn list(self, key: &str) -> impl Iterator<Item = Self> + use<'a> {
        let members = self.get(key).and_then(|array| array.object.as_array().ok());
        members.into_iter().flatten().filter_map(move |member| Self::new(self.document, member))
    }

    /// The name under a key, or nothing.
    pub(crate) fn name(self, key: &str) -> &'a [u8] {
        self.get(key).and_then(|name| name.object.as_name().ok()).unwrap_or_default()
    }

    pub(crate) fn as_text(self) -> Option<String> {
        let lossy = || Some(String::from_utf8_lossy(self.object.as_str().ok()?).into_owned());
        let text = lopdf::decode_text_string(self.object).ok().or_else(lossy)?;
        Some(text.trim_matches(['\0', '\u{FEFF}']).to_owned()).filter(|text| !text.is_empty())
    }

    pub(crate) fn text(self, key: &str) -> Option<String> {
        self.get(key)?.as_text()
    }

    pub(crate) fn as_number(self) -> Option<f64> {
        self.object.as_float_f64().ok().filter(|number| number.is_finite())
    }

    pub(crate) fn number(self, key: &str) -> Option<f64> {
        self.get(key)?.as_number()
    }

    pub(crate) fn numbers<const N: usize>(self, key: &str) -> Option<[f64; N]> {
        self.list(key).take(N + 1).map(Self::as_number).collect::<Option<Vec<_>>>()?.try_into().ok()
    }

    /// Whether it is the very same object as another.
    pub(crate) fn address(self) -> *const Object {
        self.object
    }
}
