//! JSON appended to bytes, with no tree of values in between.

use crate::print::Print;

/// The pieces of JSON. A comma is added wherever something comes before.
pub(super) trait Json: Print {
    /// Separates what follows from an earlier member or item.
    fn comma(&mut self) -> &mut Self;

    fn string(&mut self, text: &str) -> &mut Self;

    /// Starts a member whose name needs no escapes.
    #[inline]
    fn key(&mut self, key: &str) -> &mut Self {
        self.comma().text("\"").text(key).text("\":")
    }

    /// The member `name`, unless that is empty.
    fn name(&mut self, name: &str) -> &mut Self {
        if name.is_empty() { self } else { self.key("name").string(name) }
    }

    /// A member that is an array. glTF forbids empty ones, so those are left out.
    fn list<T>(
        &mut self,
        key: &str,
        items: impl IntoIterator<Item = T>,
        mut write: impl FnMut(&mut Self, T),
    ) -> &mut Self {
        let mut items = items.into_iter().peekable();
        if items.peek().is_none() {
            return self;
        }
        self.key(key).text("[");
        items.for_each(|item| write(self.comma(), item));
        self.text("]")
    }

    fn numbers<T: zmij::Float + Into<f64> + Copy>(&mut self, key: &str, all: &[T]) -> &mut Self {
        self.list(key, all, |json, &number| {
            json.real(number);
        })
    }

    fn uri(&mut self, file_name: &str) -> &mut Self {
        self.string(&escape_uri(file_name))
    }
}

/// A file name as a relative reference (RFC 3986).
pub(in crate::gltf) fn escape_uri(file_name: &str) -> String {
    let escape = |byte: u8| match byte {
        b'-' | b'.' | b'_' | b'~' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => {
            char::from(byte).to_string()
        }
        _ => format!("%{byte:02X}"),
    };
    file_name.bytes().map(escape).collect()
}

impl Json for Vec<u8> {
    #[inline]
    fn comma(&mut self) -> &mut Self {
        if !matches!(self.last(), None | Some(b'{' | b'[' | b',')) {
            self.push(b',');
        }
        self
    }

    fn string(&mut self, text: &str) -> &mut Self {
        let needs_escape = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\');
        if !text.bytes().fold(false, |any, byte| any | needs_escape(byte)) {
            return self.text("\"").text(text).text("\"");
        }
        // Neither text nor a vector can fail.
        let _ = serde_json::to_writer(&mut *self, text);
        self
    }
}

/// The items of a top-level array, as text.
#[derive(Default)]
pub(super) struct Items {
    text: Vec<u8>,
    count: usize,
}

impl Items {
    /// Adds an object with the members that `fill` writes, and gives its index.
    pub(super) fn add(&mut self, fill: impl FnOnce(&mut Vec<u8>)) -> usize {
        fill(self.text.comma().text("{"));
        self.text.push(b'}');
        self.count += 1;
        self.count - 1
    }

    pub(super) fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub(super) fn describe(&self, key: &str, json: &mut Vec<u8>) {
        if !self.is_empty() {
            json.key(key).text("[").extend_from_slice(&self.text);
            json.push(b']');
        }
    }
}
