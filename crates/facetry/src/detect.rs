//! Telling an input's format from its content, or saying what it is instead.

use facetry_base::text;

use crate::format::{Likeness, Reader};
use crate::{Error, Format, Input, Options, Result};

/// What users send in place of a model: how it starts, what it is, and what to do.
const LOOKALIKES: &[(&[u8], &str, &str)] = &[
    (
        b"version https://git-lfs",
        "a Git LFS pointer, not the file that it stands for",
        "fetch the content with `git lfs pull`",
    ),
    (b"/annex/objects/", "a git-annex pointer", "fetch the content with `git annex get`"),
    (b"<!doctype html", "a web page", "download the file itself, not the page that shows it"),
    (b"<html", "a web page", "download the file itself, not the page that shows it"),
    (b"PK\x03\x04", "a zip archive", "unpack it first"),
    (b"\x1F\x8B", "a gzip archive", "unpack it first"),
    (b"7z\xBC\xAF", "a 7-Zip archive", "unpack it first"),
    (b"Rar!", "a RAR archive", "unpack it first"),
    (b"ISO-10303-21", "a STEP file, which facetry does not read", "ask for it as JT or 3D PDF"),
    (b"AC10", "a DWG drawing", "save it as DXF"),
    (b"%SEMI-OASIS", "an OASIS layout", "save it as GDSII"),
    (b"LAMMPS data file", "a LAMMPS data file, not a dump", "have LAMMPS `write_dump` it"),
    (b"U3D\0", "a U3D model, which facetry does not read", "ask for it as PRC or JT"),
    (b"V5_CFV2", "a CATIA V5 file", "ask for it as JT or 3D PDF"),
    (b"SPLMSSTR", "an NX part file", "export it from NX as JT"),
];

/// The format of an input, and its reader.
pub(crate) fn format_of(input: &Input, options: &Options) -> Result<(Format, &'static Reader)> {
    let bytes = input.bytes();
    if bytes.is_empty() {
        return Err(Error::invalid("the file is empty").at_byte(0).with_hint("get a new copy"));
    }
    let readers = || Format::all().filter_map(|format| Some((format, format.0.reader.as_ref()?)));
    if let Some(forced) = options.from {
        let unreadable = || Error::usage(format!("facetry does not read {forced} files"));
        return readers().find(|(format, _)| *format == forced).ok_or_else(unreadable);
    }

    let like = |likeness| readers().filter(move |(_, r)| (r.recognize)(bytes) == likeness);
    let named = |(format, _): &(Format, _)| input.path().is_some_and(|p| format.is_extension_of(p));
    let by_name = readers().find(named);
    let confirmed = by_name.filter(|(_, reader)| (reader.recognize)(bytes) == Likeness::Certain);
    if let Some(found) = confirmed.or_else(|| like(Likeness::Certain).next()) {
        return Ok(found);
    }
    let start = bytes.trim_ascii_start();
    let starts_with =
        |mark: &[u8]| start.get(..mark.len()).is_some_and(|s| s.eq_ignore_ascii_case(mark));
    let name_fits = by_name.is_some_and(|(_, reader)| (reader.recognize)(bytes) != Likeness::None);
    if let Some((_, what, hint)) =
        LOOKALIKES.iter().find(|(mark, ..)| !name_fits && starts_with(mark))
    {
        return Err(Error::invalid(format!("this is {what}")).at_byte(0).with_hint(*hint));
    }
    // The reader that the extension names can best say what is wrong.
    by_name.or_else(|| like(Likeness::Plausible).next()).ok_or_else(|| {
        let start = text::preview(bytes, 16);
        Error::invalid(format!("this is no format that facetry reads: it starts with {start:?}"))
            .at_byte(0)
            .with_hint(format!("it reads {}", Format::names(Format::is_readable)))
    })
}
