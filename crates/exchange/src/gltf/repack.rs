//! From one form of glTF to either, keeping all that the scene has no place for.

use std::io::Write;

use facetry_base::{Bytes, Output, Result, invalid, safe_file_name};
use serde_json::{Value, json};

use super::read::container::{Container, fetch, whole_number};
use super::write::{GlbFrame, escape_uri};
use crate::Source;

/// A file's JSON, with all of its buffers and pictures gathered into one buffer.
pub struct Packed {
    json: Value,
    /// Each starts at a multiple of four bytes.
    pieces: Vec<Bytes>,
    size: u64,
}

impl Packed {
    /// Gathers a file. It gives nothing for one whose extensions refer to buffers themselves.
    pub fn read(source: &mut Source) -> Result<Option<Self>> {
        let container = Container::open(source)?;
        let mut packed = Self { json: Value::Null, pieces: Vec::new(), size: 0 };
        let mut json: Value = container.parse(source)?;
        if !json.is_object()
            || items(&mut json, "bufferViews").any(|view| view.contains_key("extensions"))
        {
            return Ok(None);
        }
        let mut load = |uri: &str| fetch(uri, source).map_err(|why| invalid!("{why}"));

        let mut starts = Vec::new();
        for buffer in items(&mut json, "buffers") {
            let bytes = buffer.get("uri").and_then(Value::as_str).map(&mut load).transpose()?;
            starts.push(packed.add(bytes.or_else(|| container.binary.clone()).unwrap_or_default()));
        }
        let mut views = Vec::new();
        for view in items(&mut json, "bufferViews") {
            let number = |key: &str| view.get(key).and_then(whole_number).unwrap_or(0);
            let start = starts.get(number("buffer") as usize);
            let start = start.ok_or_else(|| invalid!("there is no buffer {}", number("buffer")))?;
            view.insert("byteOffset".into(), start.saturating_add(number("byteOffset")).into());
            view.insert("buffer".into(), 0.into());
            views.push(Value::Object(std::mem::take(view)));
        }
        for image in items(&mut json, "images") {
            let Some(Value::String(uri)) = image.shift_remove("uri") else { continue };
            let file = load(&uri)?;
            image.insert("mimeType".into(), media_type(&file).into());
            image.insert("bufferView".into(), views.len().into());
            views.push(
                json!({ "buffer": 0, "byteLength": file.len(), "byteOffset": packed.add(file) }),
            );
        }
        if packed.size > 0 {
            json["buffers"] = json!([{ "byteLength": packed.size }]);
            json["bufferViews"] = views.into();
        }
        Ok(Some(Self { json, ..packed }))
    }

    fn add(&mut self, bytes: Bytes) -> u64 {
        let start = self.size;
        self.size += bytes.len().next_multiple_of(4) as u64;
        self.pieces.push(bytes);
        start
    }

    fn write_buffer(&self, out: &mut dyn Write) -> Result<()> {
        for piece in &self.pieces {
            out.write_all(piece)?;
            out.write_all(&[0; 3][..piece.len().next_multiple_of(4) - piece.len()])?;
        }
        Ok(())
    }

    /// Writes it as one binary file.
    pub fn write_glb(&self, out: &mut dyn Write) -> Result<()> {
        let json = self.json.to_string();
        let frame = GlbFrame::new(json.len() as u64, self.size)?;
        frame.before_json(out)?;
        out.write_all(json.as_bytes())?;
        frame.after_json(out)?;
        self.write_buffer(out)
    }

    /// Writes it as JSON, with a `.bin` file beside it.
    pub fn write_gltf(mut self, output: &mut Output) -> Result<()> {
        if self.size > 0 {
            let name = format!("{}.bin", safe_file_name(&output.stem()));
            output.write_companion(&name, |file| self.write_buffer(file))?;
            self.json["buffers"][0]["uri"] = escape_uri(&name).into();
        }
        output.write_main(|file| Ok(file.write_all(self.json.to_string().as_bytes())?))
    }
}

/// The objects in a top-level array.
fn items<'a>(
    json: &'a mut Value,
    key: &str,
) -> impl Iterator<Item = &'a mut serde_json::Map<String, Value>> {
    let array = json.get_mut(key).and_then(Value::as_array_mut);
    array.into_iter().flatten().filter_map(Value::as_object_mut)
}

fn media_type(file: &[u8]) -> &'static str {
    match file {
        [0xFF, 0xD8, ..] => "image/jpeg",
        [b'R', b'I', b'F', b'F', ..] => "image/webp",
        [0xAB, b'K', b'T', b'X', ..] => "image/ktx2",
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => "image/avif",
        _ => "image/png",
    }
}
