//! Finding the JSON and the binary data: in the chunks of a GLB, in data URIs, and in other files.

use std::borrow::Cow;

use base64::Engine;
use base64::engine::{GeneralPurpose, general_purpose};
use facetry_base::{ByteOrder, Bytes, Cursor, Error, Place, Result, invalid, text};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::Source;
use crate::gltf::{BINARY_CHUNK, GLB_MAGIC, JSON_CHUNK};
use crate::scan::{quoted, unescape};

/// As browsers decode it, which ignore the spare bits of the last letter.
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &base64::alphabet::STANDARD,
    general_purpose::NO_PAD.with_decode_allow_trailing_bits(true),
);

/// A file's JSON, and a GLB's own buffer.
pub(in crate::gltf) struct Container<'a> {
    json: Cow<'a, str>,
    pub(in crate::gltf) binary: Option<Bytes>,
}

impl<'a> Container<'a> {
    pub(in crate::gltf) fn open(source: &mut Source<'a>) -> Result<Self> {
        let bytes = source.input.bytes();
        if !bytes.starts_with(GLB_MAGIC) {
            return Ok(Self { json: text::decode(bytes, source.report), binary: None });
        }
        let mut cursor = Cursor::new(bytes, ByteOrder::Little);
        let [_, version, size] = cursor.read::<[u32; 3]>()?;
        if version != 2 {
            return Err(other_version(version).at_byte(4));
        }
        if size as usize > bytes.len() {
            let error = invalid!("the file states {size} bytes, but ends after {}", bytes.len());
            source.tolerate::<()>(Err(error.at_byte(bytes.len())))?;
        }
        let (mut json, mut binary) = (None, None);
        while cursor.remaining() >= 8 && cursor.offset() < size as usize {
            let (length, kind) = (cursor.u32()? as usize, cursor.read::<[u8; 4]>()?);
            // Whatever needs the missing end of a chunk fails by itself.
            let chunk = cursor.bytes(length.min(cursor.remaining()))?;
            match &kind {
                JSON_CHUNK => json = json.or(Some(chunk)),
                BINARY_CHUNK => binary = binary.or_else(|| Some(bytes.slice_ref(chunk))),
                _ => source.skip("a chunk of an unknown type"),
            }
        }
        let json = json.ok_or_else(|| invalid!("there is no JSON chunk").at_byte(12))?;
        Ok(Self { json: text::decode(json, source.report), binary })
    }

    pub(in crate::gltf) fn parse<T: DeserializeOwned>(&self, source: &Source) -> Result<T> {
        // Parsed JSON takes several times the room of its text.
        source.job.charge(self.json.len() as u64 * 8)?;
        let text = self.json.trim_end_matches(['\0', '\x1A']);
        let again = || {
            let mut json = serde_json::from_str(text).ok()?;
            make_plain(&mut json);
            serde_json::from_value(json).ok()
        };
        // Only the first error has a place.
        serde_json::from_str(text).or_else(|error| again().ok_or_else(|| json_error(&error, text)))
    }
}

fn json_error(error: &serde_json::Error, text: &str) -> Error {
    /// Bytes on either side of the fault. Most files are one long line.
    const SHOWN: usize = 40;
    let message = error.to_string();
    let cause = message.rsplit_once(" at line").map_or(&message[..], |(cause, _)| cause);
    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default().as_bytes();
    let around = &line[error.column().saturating_sub(SHOWN).min(line.len())..];
    let ours = Error::invalid(cause.chars().take(200).collect::<String>())
        .at(Place::LineColumn(error.line() as u64, error.column() as u64))
        .within("the JSON")
        .with_excerpt(String::from_utf8_lossy(&around[..around.len().min(2 * SHOWN)]));
    let hint = "glTF is strict JSON: no title or comments, plain numbers with a decimal point";
    if error.is_syntax() { ours.with_hint(hint) } else { ours }
}

/// An integer may be spelled `1.0` or `1e2` (glTF 2.7), and some exporters write `null` for an absent
/// member.
fn make_plain(json: &mut Value) {
    match json {
        Value::Array(items) => items.iter_mut().for_each(make_plain),
        Value::Object(members) => {
            members.retain(|_, member| !member.is_null());
            members.values_mut().for_each(make_plain);
        }
        _ => {
            if let Some(whole) = whole_number(json) {
                *json = whole.into();
            }
        }
    }
}

pub(in crate::gltf) fn whole_number(json: &Value) -> Option<u64> {
    let spelled = json.as_f64().filter(|&number| number == number as u64 as f64);
    json.as_u64().or(spelled.map(|number| number as u64))
}

pub(super) fn other_version(version: impl std::fmt::Display) -> Error {
    Error::unsupported(format!("this is glTF {version}, and facetry reads 2.0"))
        .with_hint("export it again as glTF 2.0")
}

/// The bytes that a URI stands for. Nothing is ever fetched from a network.
pub(in crate::gltf) fn fetch(uri: &str, source: &mut Source) -> Result<Bytes, String> {
    // The mends that glTF 2.8.1 recommends. MIME encoders break their lines.
    let (mut uri, mut mended) = (uri.trim_matches(|letter| letter <= ' '), String::new());
    if memchr::memchr3(b'\t', b'\n', b'\r', uri.as_bytes()).is_some() {
        mended.extend(uri.split(['\t', '\n', '\r']));
        uri = &mended;
    }
    if let Some((header, data)) = uri.strip_prefix("data:").and_then(|rest| rest.split_once(',')) {
        if !header.ends_with(";base64") {
            return Ok(unescape(data).into());
        }
        let decoded = BASE64.decode(data.trim_end_matches('='));
        return decoded
            .map(Bytes::from)
            .map_err(|error| format!("{} is damaged: {error}", quoted(uri)));
    }
    // Many exporters do not escape names, so one with a percent sign may be meant as it stands.
    let (input, name) = (source.input, unescape(uri));
    let file = source.open(input, &String::from_utf8_lossy(&name));
    Ok(file.or_else(|why| source.open(input, uri).map_err(|_| why))?.bytes().clone())
}
