//! Reading XYZ.

use std::ops::Range;

use facetry_base::{Input, Job, Report, Result, ResultExt, invalid};

use super::{PLACEHOLDER_KEY, comment};
use crate::cell::vectors;
use crate::fields::{self, MOST_FIELDS, TypeNumbers};
use crate::text::{
    Dialect, Lines, Table, Text, parse_number, parse_numbers, preview_lines, split_fields,
};
use crate::{Cell, Frame, Trajectory};

/// Columns that are read from a file that does not name them.
const MOST_UNNAMED: usize = 32;

/// An XYZ file whose frames have been found.
#[derive(Debug)]
pub struct Reader {
    text: Text,
    frames: Vec<Span>,
    type_numbers: TypeNumbers,
}

#[derive(Debug)]
struct Span {
    comment: usize,
    count: usize,
    rows: Range<usize>,
}

/// Whether a file starts like XYZ.
pub fn detect(bytes: &[u8]) -> bool {
    let lines = preview_lines(bytes);
    let is_row = |line: &String| {
        let words: Vec<_> = line.split_whitespace().collect();
        words.len() >= 4 && words[1..4].iter().all(|word| parse_number(word).is_some())
    };
    let is_extended = |line: &String| line.to_ascii_lowercase().contains("properties=");
    lines.split_first().is_some_and(|(first, rest)| {
        parse_count(first).is_some() && rest.iter().take(2).any(|l| is_row(l) || is_extended(l))
    })
}

/// The count of particles, which some programs follow with words.
fn parse_count(line: &str) -> Option<usize> {
    let mut words = line.split_whitespace();
    let count = words.next()?.parse().ok()?;
    words.all(|word| parse_number(word).is_none()).then_some(count)
}

/// Finds the frames of a file. Their particles are read on request.
pub fn read(input: &Input, job: &Job, report: &mut Report) -> Result<Reader> {
    let text = Text::new(input, report);
    let frames = text.find_frames(job, report, next_span)?;
    Ok(Reader { text, frames, type_numbers: TypeNumbers::default() })
}

fn next_span(lines: &mut Lines<'_>) -> Result<Option<Span>> {
    let mut filled = std::iter::from_fn(|| lines.next_filled());
    let Some(first) = filled.find(|line| !line.starts_with('#')) else { return Ok(None) };
    let count = parse_count(&first).ok_or_else(|| {
        let hint = "each frame is a count, one line of comment, and that many rows";
        lines.error(invalid!("a frame must start with its number of particles").with_hint(hint))
    })?;
    let mut comment = lines.offset();
    // The comment may be empty, but so may a line before it: then no row comes next.
    if lines.next_bytes().is_some_and(|line| line.trim_ascii().is_empty()) && count > 0 {
        let mut ahead = lines.clone();
        if ahead.next_filled().is_some_and(|line| !could_be_row(&line)) {
            (comment, *lines) = (ahead.line_start(), ahead);
        }
    }
    let rows = lines.skip_rows(count, |line| parse_count(line).is_some())?;
    Ok(Some(Span { comment, count, rows }))
}

/// A damaged row must stay a row, so that its fault is named.
fn could_be_row(line: &str) -> bool {
    let is_number = |word: &&str| {
        word.trim_start_matches(['-', '+', '.']).starts_with(|c: char| c.is_ascii_digit())
    };
    !line.contains('=') && line.split([' ', '\t', ',', ';']).filter(is_number).count() >= 2
}

impl Trajectory for Reader {
    fn frame_count(&self) -> usize {
        self.frames.len()
    }

    fn frame(&self, index: usize, job: &Job, report: &mut Report) -> Result<Frame> {
        let span = self.frames.get(index).ok_or_else(|| self.no_such_frame(index))?;
        let frame = self.read_frame(span, job, report).within(|| format!("frame {index}"))?;
        Ok(Frame { index, ..frame })
    }
}

impl Reader {
    fn read_frame(&self, span: &Span, job: &Job, report: &mut Report) -> Result<Frame> {
        let mut lines = self.text.lines_from(span.comment);
        let comment = lines.next_line().unwrap_or_default();
        let in_comment = |error| self.text.error_at(span.comment, error);
        let Header { mut frame, names, intensity_range, has_placeholders } =
            Header::parse(&comment).map_err(in_comment)?;

        let dialect = Dialect { separator: None, ragged: names.is_none() };
        let names = names.unwrap_or_else(|| {
            let row = lines.next_filled().filter(|_| span.count > 0).unwrap_or_default();
            unnamed_columns(&split_fields(row.as_bytes(), None))
        });
        let table = Table {
            text: &self.text,
            rows: span.rows.clone(),
            count: Some(span.count),
            field_count: names.len(),
            groups: fields::group(&names).map_err(in_comment)?,
            dialect,
        };
        fields::assemble(&mut frame, table.read(job, report)?, &self.type_numbers, report)?;
        frame.lists.iter_mut().for_each(|list| list.intensity_range = intensity_range);
        if has_placeholders {
            frame.type_names.clear();
        }
        Ok(frame)
    }
}

fn unnamed_columns(first_row: &[String]) -> Vec<String> {
    let is_number = |field: &&String| parse_number(field).is_some();
    let lacks_species = first_row.len() == 3 && first_row.first().is_some_and(|f| is_number(&f));
    let known = &["species", "x", "y", "z"][usize::from(lacks_species)..];
    let further = first_row.iter().take(MOST_UNNAMED).skip(4).take_while(is_number);
    known.iter().map(|&name| name.into()).chain(further.map(|_| String::new())).collect()
}

/// What a comment says.
#[derive(Default)]
struct Header {
    frame: Frame,
    names: Option<Vec<String>>,
    intensity_range: Option<[f64; 2]>,
    has_placeholders: bool,
}

impl Header {
    fn parse(comment: &str) -> Result<Self> {
        let mut header = Self::default();
        let pairs = comment::parse(comment).unwrap_or_default();
        let value_of = |wanted: &str| {
            let mut pairs = pairs.iter();
            pairs.find(|(key, _)| key.eq_ignore_ascii_case(wanted)).map(|(_, value)| &value[..])
        };
        if let Some(lattice) = value_of("lattice") {
            header.frame.cell = Some(parse_cell(lattice, value_of("origin"), value_of("pbc"))?);
        }
        header.names = value_of("properties").map(parse_names).transpose()?;
        let is_extended = header.names.is_some() || header.frame.cell.is_some();

        let frame = &mut header.frame;
        for (key, value) in &pairs {
            let number = parse_number(value.trim_end_matches(',')).filter(|_| value != "T");
            match (&key.to_ascii_lowercase()[..], number) {
                ("time", Some(time)) => frame.time = Some(time),
                ("timestep" | "step", Some(step)) if step.fract() == 0.0 => {
                    frame.step = Some(step as i64);
                }
                ("intensity_range", _) => header.intensity_range = parse_numbers(value),
                (PLACEHOLDER_KEY, _) => header.has_placeholders = true,
                ("lattice" | "origin" | "pbc" | "properties", _) => {}
                _ if is_extended => frame.properties.push((key.clone(), value.clone())),
                _ => {}
            }
        }
        if !is_extended && !comment.is_empty() {
            frame.properties.push(("comment".into(), comment.into()));
            // LAMMPS's `dump xyz` writes "Atoms. Timestep: 100".
            let step = comment.split_once("Timestep:").map(|(_, rest)| rest.split_whitespace());
            frame.step = frame.step.or_else(|| step?.next()?.parse().ok());
        }
        Ok(header)
    }
}

fn parse_cell(lattice: &str, origin: Option<&str>, periodic: Option<&str>) -> Result<Cell> {
    let diagonal =
        || parse_numbers(lattice).map(|[x, y, z]| [x, 0.0, 0.0, 0.0, y, 0.0, 0.0, 0.0, z]);
    let edges = parse_numbers(lattice).or_else(diagonal);
    let edges = edges.ok_or_else(|| invalid!("Lattice must be nine numbers, or three lengths"))?;
    let origin = origin.map_or(Some([0.0; 3]), parse_numbers);
    let origin = origin.ok_or_else(|| invalid!("Origin must be three numbers"))?;
    let all_alike = |text| parse_number(text).map(|flag| [flag; 3]);
    let flags = periodic.map_or(Some([1.0; 3]), |text| parse_numbers(text).or(all_alike(text)));
    let flags = flags.ok_or_else(|| invalid!("pbc must be three of T and F"))?;
    Ok(Cell { periodic: flags.map(|flag| flag != 0.0), ..Cell::new(origin, vectors(edges)) })
}

/// The name of each field, from `name:type:width:...`.
fn parse_names(properties: &str) -> Result<Vec<String>> {
    let parts: Vec<&str> = properties.trim_end_matches(':').split(':').collect();
    let mut names = Vec::new();
    for triple in parts.chunks(3) {
        let width = triple.get(2).and_then(|width| width.parse::<usize>().ok());
        match width.filter(|&width| width <= MOST_FIELDS - names.len()) {
            // ASE writes atomic numbers as Z, which is not the coordinate.
            Some(1) if triple[0] == "Z" && !parts.contains(&"species") => names.push("type".into()),
            Some(1) => names.push(triple[0].into()),
            Some(width @ 2..) => names.extend((1..=width).map(|n| format!("{}[{n}]", triple[0]))),
            _ => return Err(invalid!("{:?} is not name:type:width", triple.join(":"))),
        }
    }
    Ok(names)
}
