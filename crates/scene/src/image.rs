//! The pictures of textures: as files, and as pixels.

use std::borrow::Cow;
use std::io::Cursor;

use bytes::Bytes;
use facetry_base::{Error, Job, Result, invalid};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

use crate::Image;

/// A decoded picture.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pixels {
    /// Pixels in a row, at least 1.
    pub width: u32,
    /// Rows, at least 1.
    pub height: u32,
    /// Red, green, blue and opacity of each pixel, the top row first.
    pub rgba: Bytes,
}

impl Pixels {
    /// A picture of four bytes a pixel, the top row first.
    pub fn new(width: u32, height: u32, rgba: impl Into<Bytes>) -> Result<Self> {
        let rgba = rgba.into();
        if rgba.is_empty() || rgba.len() as u128 != u128::from(width) * u128::from(height) * 4 {
            return Err(invalid!("{} bytes are no picture of {width} by {height}", rgba.len()));
        }
        Ok(Self { width, height, rgba })
    }

    /// Whether no pixel lets anything show through.
    pub fn is_opaque(&self) -> bool {
        self.rgba.chunks_exact(4).all(|pixel| pixel[3] == u8::MAX)
    }

    /// The picture as a PNG file.
    pub fn to_png(&self) -> Result<Vec<u8>> {
        let (color, samples) = if self.is_opaque() {
            let rgb = self.rgba.chunks_exact(4).flat_map(|pixel| &pixel[..3]).copied();
            (png::ColorType::Rgb, Cow::Owned(rgb.collect()))
        } else {
            (png::ColorType::Rgba, Cow::Borrowed(&self.rgba[..]))
        };
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(&mut file, self.width, self.height);
        encoder.set_color(color);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(&samples).and_then(|()| writer.finish()))
            .map_err(|error| invalid!("the picture cannot be a PNG ({error})"))?;
        Ok(file)
    }
}

impl Image {
    /// Decodes the picture, within the job's limit on decompressed data.
    pub fn pixels(&self, job: &Job) -> Result<Pixels> {
        match self {
            Self::Png(file) => decode_png(file, job),
            Self::Jpeg(file) => decode_jpeg(file, job),
            Self::Rgba { width, height, pixels } => Pixels::new(*width, *height, pixels.clone()),
        }
    }

    /// The picture as a file, with its extension: `png` or `jpg`. Only its header is checked.
    pub fn to_file(&self) -> Result<(Bytes, &'static str)> {
        match self {
            Self::Png(file) => open_png(file).map(|_| (file.clone(), "png")),
            Self::Jpeg(file) => open_jpeg(file).map(|_| (file.clone(), "jpg")),
            Self::Rgba { width, height, pixels } => {
                Ok((Pixels::new(*width, *height, pixels.clone())?.to_png()?.into(), "png"))
            }
        }
    }

    /// Whether no pixel lets anything show through. It is decoded only if its header cannot tell.
    pub fn is_opaque(&self, job: &Job) -> Result<bool> {
        Ok(match self {
            Self::Jpeg(_) => true,
            Self::Png(file) if open_png(file)?.output_color_type().0.samples() % 2 == 1 => true,
            _ => self.pixels(job)?.is_opaque(),
        })
    }
}

fn check_size(file: &[u8], width: u32, height: u32, job: &Job) -> Result<()> {
    let size = (u64::from(width) * u64::from(height)).saturating_mul(4);
    job.check_expansion(format_args!("a picture of {width} by {height}"), file.len() as u64, size)
}

fn damaged(format: &str, error: impl std::fmt::Display) -> Error {
    invalid!("the {format} picture is damaged ({})", error.to_string().trim())
}

fn open_png(file: &[u8]) -> Result<png::Reader<Cursor<&[u8]>>> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    decoder.read_info().map_err(|error| damaged("PNG", error))
}

fn decode_png(file: &[u8], job: &Job) -> Result<Pixels> {
    let mut reader = open_png(file)?;
    let (width, height) = reader.info().size();
    check_size(file, width, height, job)?;
    let mut samples = vec![0; reader.output_buffer_size().unwrap_or_default()];
    let frame = reader.next_frame(&mut samples).map_err(|error| damaged("PNG", error))?;
    Pixels::new(width, height, to_rgba(samples, frame.color_type.samples()))
}

fn open_jpeg(file: &[u8]) -> Result<JpegDecoder<ZCursor<&[u8]>>> {
    let longest = usize::from(u16::MAX);
    let options = DecoderOptions::default().set_max_width(longest).set_max_height(longest);
    let options = options.jpeg_set_out_colorspace(ColorSpace::RGB);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(|error| damaged("JPEG", error))?;
    Ok(decoder)
}

fn decode_jpeg(file: &[u8], job: &Job) -> Result<Pixels> {
    let mut decoder = open_jpeg(file)?;
    let (width, height) = decoder.dimensions().unwrap_or_default();
    check_size(file, width as u32, height as u32, job)?;
    let samples = decoder.decode().map_err(|error| damaged("JPEG", error))?;
    let channels = samples.len() / (width * height).max(1);
    Pixels::new(width as u32, height as u32, to_rgba(samples, channels))
}

fn to_rgba(samples: Vec<u8>, channels: usize) -> Vec<u8> {
    match channels {
        1 => samples.iter().flat_map(|&grey| [grey, grey, grey, u8::MAX]).collect(),
        2 => samples.chunks_exact(2).flat_map(|p| [p[0], p[0], p[0], p[1]]).collect(),
        3 => samples.chunks_exact(3).flat_map(|p| [p[0], p[1], p[2], u8::MAX]).collect(),
        _ => samples,
    }
}
