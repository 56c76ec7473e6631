//! From bytes to nodes (F.2.1, F.2.2).

use std::borrow::Cow;

use facetry_base::{ByteOrder, Error, ErrorKind, Job, Report, Result, invalid, text};

use crate::banner::{self, find};
use crate::file::Record;
use crate::schema::{self, Layout, Scalar, kind};
use crate::source::{Binary, FIRST_WITH_ESCAPES, JoinedLines, Source};
use crate::{Encoding, File, Header, embedded};

pub(crate) const MODELLER_MARK: &str = ": TRANSMIT FILE";

/// Parasolid allows no more integers than this with each node.
const MOST_USER_FIELDS: f64 = 16.0;

/// Bounds the passes over a stream whose layouts have to be found by trying.
const MOST_ATTEMPTS: usize = 64;

const VERBATIM: &str = "XT text must stay as its writer left it, to each blank, mark and capital";

/// Whether the bytes start like an XT file or a bare XT stream.
pub fn is_xt(bytes: &[u8]) -> bool {
    let start = text::preview(bytes, 400);
    let start = start.trim_start();
    (start.starts_with("**") && start.contains("**PARASOLID"))
        || (start.starts_with(['T', 'P', 'B'])
            && start.find(MODELLER_MARK).is_some_and(|at| at < 16))
}

/// Reads a `.x_t` or `.x_b` file, or the bare stream that a JT segment holds.
///
/// If the job keeps going, a damaged stream gives the nodes that come before the damage.
pub fn read(bytes: &[u8], job: &Job, report: &mut Report) -> Result<File> {
    let is_utf16 = !bytes.starts_with(b"PS") && bytes.iter().take(4).any(|&byte| byte == 0);
    let bytes = match is_utf16 && text::preview(bytes, 400).contains("**PARASOLID") {
        true => Cow::Owned(text::decode(bytes, report).into_owned().into_bytes()),
        false => Cow::Borrowed(bytes),
    };
    let (keywords, start) = banner::read(&bytes)?;
    let mut attempt = match bytes.get(start) {
        Some(b'T') => read_text(&bytes, start, job).map_err(|error| error.with_hint(VERBATIM))?,
        Some(b'P' | b'B') => read_binary(&bytes, start, job)?,
        Some(_) => {
            let found = text::preview(&bytes[start..], 16);
            return Err(
                invalid!("this is not Parasolid XT data: it starts with {found:?}").at_byte(start)
            );
        }
        None => return Err(invalid!("the file ends before its data").at_byte(start)),
    };
    if let Some(mut error) = attempt.failure {
        if bytes[start] == b'T' {
            error = error
                .with_hint(format!("{VERBATIM}; --keep-going gives whatever can still be read"));
        }
        job.tolerate(error, "xt.damaged", report)?;
    }
    job.charge(attempt.file.memory_size())?;
    attempt.file.header.keywords = keywords;
    Ok(attempt.file)
}

/// How far one way of reading a stream got.
struct Attempt {
    file: File,
    failure: Option<Error>,
}

impl Attempt {
    fn is_better_than(&self, other: &Self) -> bool {
        self.failure.is_none() || self.file.records.len() > other.file.records.len()
    }

    /// After a failure, tries another way and keeps the better.
    fn or_else(self, other: impl FnOnce() -> Result<Self>) -> Self {
        if self.failure.is_none() {
            return self;
        }
        other().ok().filter(|other| other.is_better_than(&self)).unwrap_or(self)
    }
}

fn read_text(bytes: &[u8], start: usize, job: &Job) -> Result<Attempt> {
    let read = |lines: &JoinedLines| {
        let mut source = lines.source();
        let length = source.number(Scalar::Int)?;
        let header = read_header(&mut source, length, Encoding::Text)?;
        let escapes = header.schema() >= FIRST_WITH_ESCAPES;
        let mut read_with = |escapes, terse_intervals| {
            (source.escapes, source.terse_intervals) = (escapes, terse_intervals);
            find_layouts(&source, &header, job)
        };
        // Programs that write XT without Parasolid have dialects of their own.
        let mut attempt = read_with(escapes, false)?.or_else(|| read_with(escapes, true));
        if attempt.failure.is_some() && bytes[start..].contains(&b'\\') {
            attempt = attempt.or_else(|| read_with(!escapes, false));
            attempt = attempt.or_else(|| read_with(!escapes, true));
        }
        Ok(attempt)
    };
    // Parasolid ends no line with a blank, so one there is padding; other writers may mean it.
    let trimmed = JoinedLines::new(bytes, start, true);
    let first = read(&trimmed);
    if first.as_ref().is_ok_and(|attempt| attempt.failure.is_none()) {
        return first;
    }
    let whole = JoinedLines::new(bytes, start, false);
    match first {
        _ if whole.len() == trimmed.len() => first,
        Ok(attempt) => Ok(attempt.or_else(|| read(&whole))),
        Err(error) => read(&whole).map_err(|_| error),
    }
}

/// Neutral binary is big-endian. Typed and bare binary have the order of the machine that wrote them.
fn read_binary(bytes: &[u8], start: usize, job: &Job) -> Result<Attempt> {
    let flags = &bytes[start..bytes.len().min(start + 32)];
    let text_start = find(flags, MODELLER_MARK)
        .filter(|&at| at >= 3)
        .ok_or_else(|| invalid!("this is not Parasolid XT data").at_byte(start))?;
    if matches!(flags, [b'P', b'S', 0, 1, _, reals, letters, ..] if reals | letters != 0) {
        return Err(Error::unsupported(
            "the data has the numbers or letters of a VAX or mainframe",
        )
        .with_hint("save it as text (.x_t)"));
    }
    // The length of the modeller's line is below 256, so its one byte shows the order.
    let (order, length) = match flags[..text_start] {
        [.., 0, length @ 1..=255] => (ByteOrder::Big, length),
        [.., length, 0, 0, 0] | [.., length, 0] => (ByteOrder::Little, length),
        _ => return Err(invalid!("the length of the modeller's line is damaged").at_byte(start)),
    };
    let read = |wide_pointers| {
        let mut source = Binary::new(bytes, start + text_start, order, wide_pointers);
        let header = read_header(&mut source, length.into(), Encoding::Binary)?;
        find_layouts(&source, &header, job)
    };
    let attempt = read(false)?;
    Ok(if flags.starts_with(b"PS\0\0") { attempt } else { attempt.or_else(|| read(true)) })
}

fn read_header(source: &mut impl Source, length: f64, encoding: Encoding) -> Result<Header> {
    fn string(source: &mut impl Source, length: f64) -> Result<String> {
        if !(0.0..256.0).contains(&length) {
            return Err(source.error("the header of the data is damaged"));
        }
        (0..length as usize).map(|_| Ok(char::from(source.number(Scalar::Char)? as u8))).collect()
    }
    let modeller = string(source, length)?;
    let length = source.number(Scalar::Int)?;
    let schema_key = string(source, length)?;
    let mut header = Header { encoding, modeller, schema_key, ..Header::default() };
    if header.key_number(1).is_none() {
        return Err(source.error(format!("{:?} names no schema", header.schema_key)));
    }
    if header.modeller.contains("(deltas)") {
        return Err(Error::unsupported("the data holds changes to a partition, not a model"));
    }
    if header.key_number(2).is_some() {
        header.highest_node_type = Some(source.number(Scalar::Short)? as u16);
    }
    let size = source.number(Scalar::Int)?;
    if !(0.0..=MOST_USER_FIELDS).contains(&size) {
        return Err(source.error(format!("a node cannot have {size} user fields")));
    }
    header.user_field_size = size as u32;
    Ok(header)
}

/// Reads the nodes, and finds out their layouts if the stream only names its schema.
///
/// The schemas are not published, and it is not known for each field which of them brought it. So
/// after a failure, each type met is given its other layouts in turn, and a change is kept if it
/// lets more nodes be read. Nodes have no length: a wrong layout derails the reading at once.
fn find_layouts(source: &impl Source, header: &Header, job: &Job) -> Result<Attempt> {
    let mut chosen = Vec::new();
    let mut best = read_nodes(source.clone(), header, &chosen, job)?;
    let mut attempts = 0..MOST_ATTEMPTS;
    while best.failure.is_some() && header.highest_node_type.is_none() {
        let mut improved = None;
        'types: for layout in best.file.layouts.iter().rev() {
            for era in schema::eras(layout.kind, header.schema()) {
                if Layout::standard(layout.kind, era).as_ref() == Some(layout) {
                    continue;
                }
                if attempts.next().is_none() {
                    break 'types;
                }
                let choice = [&[(layout.kind, era)], &chosen[..]].concat();
                let attempt = read_nodes(source.clone(), header, &choice, job)?;
                if attempt.is_better_than(improved.as_ref().map_or(&best, |(most, _)| most)) {
                    let is_whole = attempt.failure.is_none();
                    improved = Some((attempt, choice));
                    if is_whole {
                        break 'types;
                    }
                }
            }
        }
        let Some(better) = improved else { break };
        (best, chosen) = better;
    }
    Ok(best)
}

/// `eras` names the types that have the layout of another schema than the header's.
fn read_nodes(
    mut source: impl Source,
    header: &Header,
    eras: &[(u16, u32)],
    job: &Job,
) -> Result<Attempt> {
    let mut file = File { header: header.clone(), ..File::default() };
    let failure = loop {
        match read_node(&mut source, &mut file, eras, job) {
            Ok(true) => {}
            Ok(false) => break None,
            Err(error) if error.kind() == ErrorKind::Limit => return Err(error),
            Err(error) => break Some(error.at(source.place())),
        }
    };
    Ok(Attempt { file, failure })
}

/// Gives `false` at the terminator.
fn read_node(
    source: &mut impl Source,
    file: &mut File,
    eras: &[(u16, u32)],
    job: &Job,
) -> Result<bool> {
    let kind = source.number(Scalar::Short)? as i64 as u16;
    if kind == kind::TERMINATOR {
        return match source.number(Scalar::Pointer)? {
            // Reading that has lost its way may meet these two numbers by chance.
            0.0 if source.is_spent() || !file.lacks_nodes() => Ok(false),
            0.0 => {
                Err(invalid!("the data goes on after the mark of its end, and nodes are missing"))
            }
            _ => Err(invalid!("the mark at the end of the data is damaged")),
        };
    }
    let place = match file.layouts.iter().position(|layout| layout.kind == kind) {
        Some(place) => place,
        None => {
            file.layouts.push(new_layout(source, &file.header, kind, eras)?);
            file.layouts.len() - 1
        }
    };
    let layout = &file.layouts[place];
    let length = if layout.variable { source.number(Scalar::Int)? } else { 0.0 };
    if !(0.0..=source.capacity() as f64).contains(&length) {
        return Err(invalid!("a {} of {length} values cannot be in what is left", layout.name));
    }
    let index = source.number(Scalar::Pointer)? as u32;
    let start = file.numbers.len();
    read_fields(source, layout, length as usize, &mut file.numbers)
        .map_err(|error| error.within(format!("{} {index}", layout.name)))?;
    let end = file.numbers.len();
    for _ in 0..file.header.user_field_size {
        file.numbers.push(source.number(Scalar::Int)?);
    }
    if index == 0 || !file.places.insert(index, file.records.len()) {
        return Err(invalid!("a {} has the index {index}, which is not free", layout.name));
    }
    file.records.push(Record { index, layout: place as u16, length: length as u32, start, end });
    if file.memory_size() > job.limits().max_memory {
        job.charge(file.memory_size())?;
    }
    Ok(true)
}

fn new_layout(
    source: &mut impl Source,
    header: &Header,
    kind: u16,
    eras: &[(u16, u32)],
) -> Result<Layout> {
    if let Some((base, highest)) = header.key_number(2).zip(header.highest_node_type) {
        if kind == 0 || kind > highest.min(1000) {
            return Err(invalid!("there is no node type {kind}"));
        }
        return embedded::read_layout(source, kind, base);
    }
    let era =
        eras.iter().find(|choice| choice.0 == kind).map_or(header.schema(), |choice| choice.1);
    Layout::standard(kind, era).ok_or_else(|| embedded::unknown_type(kind))
}

fn read_fields(
    source: &mut impl Source,
    layout: &Layout,
    length: usize,
    numbers: &mut Vec<f64>,
) -> Result<()> {
    for field in &layout.fields {
        for _ in 0..field.count.unwrap_or(length) {
            match field.scalar {
                Scalar::Reals(count @ 2..) => source.reals(count.into(), numbers)?,
                scalar => numbers.push(source.number(scalar)?),
            }
        }
    }
    Ok(())
}

impl File {
    /// Whether a node points to one that is not there. Only chains may lead out of a stream.
    fn lacks_nodes(&self) -> bool {
        self.nodes().any(|node| {
            let fields = node.layout().fields.iter().enumerate();
            let pointers = fields.filter(|(_, field)| {
                field.scalar == Scalar::Pointer
                    && !matches!(&*field.name, "next" | "previous" | "owner" | "ref_instance")
            });
            let mut indices = pointers.flat_map(|(position, _)| node.numbers_at(position));
            indices.any(|&index| index != 0.0 && self.node(index as u32).is_none())
        })
    }

    fn memory_size(&self) -> u64 {
        (size_of_val(&self.numbers[..]) + size_of_val(&self.records[..])) as u64
    }
}
