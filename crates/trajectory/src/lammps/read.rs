//! Reading LAMMPS dumps.

use std::ops::Range;

use facetry_base::{Error, Input, Job, Report, Result, ResultExt, invalid};

use super::bounds;
use crate::fields::{self, TypeNumbers};
use crate::text::{Dialect, Lines, Table, Text, parse_number, preview_lines};
use crate::{Frame, Trajectory};

/// A dump whose frames have been found.
#[derive(Debug)]
pub struct Reader {
    text: Text,
    /// Where each frame starts, and its rows.
    frames: Vec<(usize, Range<usize>)>,
    type_numbers: TypeNumbers,
    /// LAMMPS states its units only before the first frame.
    units: Option<(String, String)>,
}

/// Whether a file starts like a LAMMPS text dump.
pub fn detect(bytes: &[u8]) -> bool {
    preview_lines(bytes).iter().take(4).any(|line| item(line).is_some())
}

/// What follows `ITEM:`.
fn item(line: &str) -> Option<&str> {
    let (mark, rest) = line.split_at_checked(5)?;
    mark.eq_ignore_ascii_case("ITEM:").then_some(rest)
}

/// Finds the frames of a dump. Their particles are read on request.
pub fn read(input: &Input, job: &Job, report: &mut Report) -> Result<Reader> {
    let text = Text::new(input, report);
    let mut units = None;
    let frames = text.find_frames(job, report, |lines| {
        let start = lines.offset();
        if lines.clone().next_filled().is_none() {
            return Ok(None);
        }
        let header = Header::read(lines)?;
        units = units.take().or(header.frame.properties.into_iter().find(|it| it.0 == "units"));
        Ok(Some((start, lines.skip_rows(header.count, |line| item(line).is_some())?)))
    })?;
    Ok(Reader { text, frames, type_numbers: TypeNumbers::default(), units })
}

impl Trajectory for Reader {
    fn frame_count(&self) -> usize {
        self.frames.len()
    }

    fn frame(&self, index: usize, job: &Job, report: &mut Report) -> Result<Frame> {
        let (start, rows) = self.frames.get(index).ok_or_else(|| self.no_such_frame(index))?;
        let mut read = || {
            let mut lines = self.text.lines_from(*start);
            let Header { mut frame, count, names } = Header::read(&mut lines)?;
            if !frame.properties.iter().any(|(name, _)| name == "units") {
                frame.properties.extend(self.units.clone());
            }
            let table = Table {
                text: &self.text,
                rows: rows.clone(),
                count: Some(count),
                field_count: names.len(),
                groups: fields::group(&names).map_err(|error| lines.error(error))?,
                dialect: Dialect::default(),
            };
            fields::assemble(&mut frame, table.read(job, report)?, &self.type_numbers, report)?;
            Ok(Frame { index, ..frame })
        };
        read().within(|| format!("frame {index}"))
    }
}

/// The items up to the rows.
struct Header {
    frame: Frame,
    count: usize,
    names: Vec<String>,
}

impl Header {
    fn read(lines: &mut Lines<'_>) -> Result<Self> {
        let mut frame = Frame::default();
        let mut count = None;
        loop {
            let line = lines.require("the item ATOMS")?;
            let words: Vec<&str> = match item(&line) {
                Some(rest) if rest.contains([',', ';']) && !rest.contains("ATOMS ") => {
                    let error =
                        invalid!("the words of this item are parted by commas or semicolons");
                    return Err(lines.error(error.with_hint("part all words and values by blanks")));
                }
                Some(rest) => rest.split_whitespace().collect(),
                None if line.starts_with('#') => continue,
                None => {
                    let hint = "remove the line, or mend the number of atoms above it";
                    let error = invalid!("a line that starts with ITEM: is expected here");
                    return Err(lines.error(error.with_hint(hint)));
                }
            };
            let title = words.join(" ").to_ascii_uppercase();
            match words.first().map(|word| word.to_ascii_uppercase()).as_deref() {
                // LIGGGHTS may follow the step with the time.
                Some("TIMESTEP") => {
                    frame.step = Some(value(lines, "the step", |w| w.parse().ok())?)
                }
                Some("TIME") => frame.time = Some(value(lines, "the time", parse_number)?),
                Some("BOX") => frame.cell = Some(bounds::read(&words, lines)?),
                Some("NUMBER") if title == "NUMBER OF ATOMS" => {
                    count = Some(value(lines, "the number of atoms", |word| word.parse().ok())?);
                }
                Some("NUMBER" | "ENTRIES" | "GRID" | "DIMENSION") => {
                    let cause = "this dump holds entries or grid cells, and no atoms";
                    return Err(lines.error(Error::unsupported(cause)));
                }
                Some("ATOMS") => {
                    let missing = || lines.error(invalid!("the item NUMBER OF ATOMS is missing"));
                    // Old dumps of the style `atom` name no columns.
                    let names = match &words[1..] {
                        [] => &["id", "type", "xs", "ys", "zs"],
                        names => names,
                    };
                    let names = names.iter().map(|&name| name.into()).collect();
                    return Ok(Self { frame, count: count.ok_or_else(missing)?, names });
                }
                _ => frame.properties.push((title.to_ascii_lowercase(), text_of_item(lines))),
            }
        }
    }
}

/// The first word of the next line.
fn value<T>(lines: &mut Lines<'_>, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T> {
    let value = lines.require(what)?.split_whitespace().next().and_then(parse);
    value.ok_or_else(|| lines.error(invalid!("{what} is expected here, as a plain number")))
}

/// The lines up to the next item.
fn text_of_item(lines: &mut Lines<'_>) -> String {
    let mut parts = Vec::new();
    while lines.clone().next_filled().is_some_and(|line| item(&line).is_none()) {
        parts.extend(lines.next_filled());
    }
    parts.join(" ")
}
