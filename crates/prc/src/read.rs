//! From bytes to a [`File`].

use std::sync::atomic::{AtomicUsize, Ordering};

use bytes::Bytes;
use facetry_base::{
    ByteOrder, Cursor, Error, ErrorKind, Job, Limits, Report, Result, ResultExt, compress, invalid,
};

use crate::file::{File, Header, MAGIC, Structure};
use crate::record::{Blob, Model, Schema, UniqueId};
use crate::schedule::largest_first;
use crate::stream::Reader;

/// The header, globals, tree, tessellation, geometry and extra geometry.
pub(crate) const SECTIONS: usize = 6;

/// Whether the bytes start like a PRC file, plain or still deflated as it lay in its PDF.
pub fn detect(bytes: &[u8]) -> bool {
    starts_as_prc(bytes) || is_deflated(bytes)
}

fn starts_as_prc(bytes: &[u8]) -> bool {
    // Versions are small numbers, which tells a PRC file from text that starts with its letters.
    bytes.starts_with(MAGIC) && bytes.get(6).is_none_or(|&top_of_version| top_of_version == 0)
}

fn is_deflated(bytes: &[u8]) -> bool {
    let mut limits = Limits::default();
    limits.max_decompressed = 16;
    let mut start = Vec::new();
    // Stopping at the limit is the usual end here; only what came out matters.
    let _ = compress::inflate_into(&bytes[..bytes.len().min(4096)], &mut start, &Job::new(limits));
    starts_as_prc(&start)
}

/// Reads a PRC file. The sections of exact geometry stay deflated.
///
/// If the job keeps going, a damaged section is reported and what came before the damage is kept.
pub fn read(bytes: &Bytes, job: &Job, report: &mut Report) -> Result<File> {
    if is_deflated(bytes) {
        report.note("prc.deflated", "the file was saved still deflated, as it lay in its PDF");
        let mut inflated = Vec::new();
        if let Err(error) = compress::inflate_into(bytes, &mut inflated, job) {
            job.tolerate(error.at_byte(bytes.len()), "prc.damaged", report)?;
        }
        job.charge(inflated.len() as u64)?;
        return read_container(&inflated.into(), job, report);
    }
    read_container(bytes, job, report)
}

fn read_container(bytes: &Bytes, job: &Job, report: &mut Report) -> Result<File> {
    let mut cursor = Cursor::new(bytes, ByteOrder::Little);
    let header = read_header(&mut cursor).within(|| "the header")?;
    let table = Table::read(&mut cursor).within(|| "the header")?;
    let files = read_files(&mut cursor, bytes).within(|| "the header")?;
    let mut file = File { header, files, ..File::default() };
    let source = Source::new(bytes, &table, job);

    job.begin("reading", table.structures.len() as u64);
    // Only the first failure is told, so nothing after it is worth reading.
    let first_failed = AtomicUsize::new(usize::MAX);
    let read_one = |index| {
        if first_failed.load(Ordering::Relaxed) < index {
            return Default::default();
        }
        let (structure, findings) = source.structure(&table.structures[index], header);
        if !findings.errors.is_empty() && !job.keep_going() {
            first_failed.fetch_min(index, Ordering::Relaxed);
        }
        (structure, findings)
    };
    let size = |entry: &Entry| entry.offsets[4].saturating_sub(entry.offsets[1]) as usize;
    let structures = largest_first(table.structures.iter().map(size), read_one);
    let count = structures.len();
    for (index, (structure, findings)) in structures.into_iter().enumerate() {
        file.structures.push(structure);
        findings.settle(&format!("file structure {} of {count}", index + 1), job, report)?;
    }

    let mut findings = Findings::default();
    let version = header.authoring_version;
    source.with_schema(table.model, "model", version, &mut findings, &mut file.schema, |reader| {
        Model::read(reader, count).map(|model| file.model = model)
    });
    findings.settle("", job, report)?;
    Ok(file)
}

fn read_header(cursor: &mut Cursor) -> Result<Header> {
    if !cursor.peek_rest().starts_with(&MAGIC[..cursor.remaining().min(3)]) {
        return Err(cursor.error("it does not start with the letters PRC"));
    }
    cursor.bytes(MAGIC.len())?;
    Ok(Header {
        minimal_version: cursor.read()?,
        authoring_version: cursor.read()?,
        id: cursor.read()?,
        application_id: cursor.read()?,
    })
}

fn read_files(cursor: &mut Cursor, whole: &Bytes) -> Result<Vec<Blob>> {
    let count = cursor.u32()?;
    let count = cursor.check_count(count.into(), 4, "uncompressed files")?;
    let mut next = || {
        let length = cursor.u32()?;
        Ok(Blob(whole.slice_ref(cursor.bytes(length as usize)?)))
    };
    (0..count).map(|_| next()).collect()
}

/// Where the sections start (Tables 3 and 4).
struct Table {
    structures: Vec<Entry>,
    model: u32,
}

struct Entry {
    id: UniqueId,
    offsets: Vec<u32>,
}

impl Table {
    fn read(cursor: &mut Cursor) -> Result<Self> {
        let count = cursor.u32()?;
        let count = cursor.check_count(count.into(), 24 + 4 * SECTIONS, "file structures")?;
        let mut next = || {
            let (id, _reserved, sections) = (cursor.read()?, cursor.u32()?, cursor.u32()? as usize);
            if sections < SECTIONS {
                return Err(
                    cursor.error(format!("a file structure has {sections} sections, not 6"))
                );
            }
            Ok(Entry { id, offsets: cursor.read_vec(sections)? })
        };
        let structures = (0..count).map(|_| next()).collect::<Result<_>>()?;
        let [model, _end] = cursor.read()?;
        Ok(Self { structures, model })
    }
}

/// What reading one structure on its own thread has to say.
#[derive(Default)]
struct Findings {
    errors: Vec<Error>,
    oddities: Vec<(&'static str, String)>,
}

impl Findings {
    fn settle(self, part: &str, job: &Job, report: &mut Report) -> Result<()> {
        for error in self.errors {
            let error = if part.is_empty() { error } else { error.within(part) };
            job.tolerate(error, "prc.damaged", report)?;
        }
        for (code, message) in self.oddities {
            report.warn(code, message);
        }
        Ok(())
    }
}

struct Source<'a> {
    bytes: &'a Bytes,
    /// All offsets in order. No length is stored, so a section ends where the next one starts.
    starts: Vec<u32>,
    job: &'a Job,
}

impl<'a> Source<'a> {
    fn new(bytes: &'a Bytes, table: &Table, job: &'a Job) -> Self {
        let offsets = table.structures.iter().flat_map(|entry| &entry.offsets).copied();
        let mut starts: Vec<u32> = offsets.chain([table.model]).collect();
        starts.sort_unstable();
        Self { bytes, starts, job }
    }

    fn section(&self, offset: u32) -> Result<Bytes> {
        let (start, length) = (offset as usize, self.bytes.len());
        if start >= length {
            return Err(invalid!("the file is cut short: it ends at byte {length}"));
        }
        let next = self.starts.get(self.starts.partition_point(|&other| other <= offset));
        Ok(self.bytes.slice(start..next.map_or(length, |&next| length.min(next as usize))))
    }

    fn structure(&self, entry: &Entry, file_header: Header) -> (Structure, Findings) {
        let mut out = Structure { header: file_header, ..Structure::default() };
        let mut findings = Findings::default();
        findings
            .errors
            .extend(self.structure_header(entry, &mut out, &mut findings.oddities).err());
        out.header.id = entry.id;
        let (offsets, version) = (&entry.offsets, out.header.authoring_version);
        self.with_schema(offsets[1], "globals", version, &mut findings, &mut out.schema, |from| {
            from.read().map(|globals| out.globals = globals)
        });

        let reader = |bytes: &[u8], read: &mut dyn FnMut(&mut Reader) -> Result<()>| {
            let mut reader = Reader::new(bytes, &out.schema, version, self.job);
            read(&mut reader).map(|()| unread_bytes(&reader))
        };
        let mut later = Findings::default();
        rayon::join(
            || {
                self.parse(offsets[2], "tree", &mut findings, |bytes| {
                    reader(bytes, &mut |from| from.read().map(|tree| out.tree = tree))
                });
            },
            || {
                self.parse(offsets[3], "tessellation", &mut later, |bytes| {
                    reader(bytes, &mut |from| out.tessellations.fill(from))
                });
            },
        );
        findings.errors.append(&mut later.errors);
        findings.oddities.append(&mut later.oddities);

        for (name, offset, blob) in [
            ("geometry", offsets[4], &mut out.geometry),
            ("extra geometry", offsets[5], &mut out.extra_geometry),
        ] {
            match self.section(offset) {
                Ok(bytes) => *blob = Blob(bytes),
                Err(error) => findings.errors.push(error.within(section_name(name, offset))),
            }
        }
        // A file that is cut short fails in the same way for every section that follows.
        findings.errors.dedup_by(|later, earlier| later.cause() == earlier.cause());
        findings.errors.extend(self.job.advance(1).err());
        (out, findings)
    }

    fn structure_header(
        &self,
        entry: &Entry,
        structure: &mut Structure,
        oddities: &mut Vec<(&'static str, String)>,
    ) -> Result<()> {
        let offset = entry.offsets[0];
        let name = || section_name("header", offset);
        self.section(offset).within(name)?;
        let rest = &self.bytes[offset as usize..];
        let mut cursor = Cursor::starting_at(rest, offset as usize, ByteOrder::Little);
        structure.header = read_header(&mut cursor).within(name)?;
        structure.files = read_files(&mut cursor, self.bytes).within(name)?;
        if structure.header.id != entry.id {
            oddities.push(("prc.id-mismatch", "a file structure has two different ids".into()));
        }
        if entry.offsets.len() > SECTIONS {
            oddities.push(("prc.unread-data", "a file structure has unknown sections".into()));
        }
        Ok(())
    }

    /// Parses a section that opens with a schema.
    fn with_schema(
        &self,
        offset: u32,
        name: &str,
        version: u32,
        findings: &mut Findings,
        schema: &mut Schema,
        read: impl FnOnce(&mut Reader) -> Result<()>,
    ) {
        self.parse(offset, name, findings, |bytes| {
            let none = Schema::default();
            let mut opening = Reader::new(bytes, &none, version, self.job);
            *schema = opening.read()?;
            let mut reader = Reader::new(bytes, schema, version, self.job);
            reader.bits = opening.bits;
            read(&mut reader).map(|()| unread_bytes(&reader))
        });
    }

    /// Inflates a section and parses as much as came out. `parse` gives the bytes that it left.
    fn parse(
        &self,
        offset: u32,
        name: &str,
        findings: &mut Findings,
        parse: impl FnOnce(&[u8]) -> Result<usize>,
    ) {
        let mut bytes = Vec::new();
        let inflated = self.section(offset).and_then(|stream| {
            let whole = compress::inflate_into(&stream, &mut bytes, self.job);
            // Any number of structures may name one stream, and only this bounds the time for them.
            let whole = whole.and_then(|_| self.job.charge(bytes.len() as u64));
            whole.map_err(|error| match error.kind() {
                ErrorKind::Invalid if self.is_cut_within(offset) => {
                    invalid!("the file is cut short: it ends at byte {}", self.bytes.len())
                }
                _ => error,
            })
        });
        let worth_parsing = inflated.is_ok() || self.job.keep_going() && !bytes.is_empty();
        let parsed = if worth_parsing { parse(&bytes) } else { Ok(0) };
        match inflated.and(parsed) {
            Ok(0) => {}
            Ok(_) => {
                let message = format!("a {name} section goes on after its last record");
                findings.oddities.push(("prc.unread-data", message));
            }
            Err(error) => findings.errors.push(error.within(section_name(name, offset))),
        }
    }

    fn is_cut_within(&self, offset: u32) -> bool {
        let next = self.starts.iter().find(|&&other| other > offset);
        next.is_some_and(|&next| next as usize > self.bytes.len())
    }
}

fn section_name(name: &str, offset: u32) -> String {
    format!("the {name} section at byte {offset}")
}

/// The whole bytes after the last record, unless they are only padding.
fn unread_bytes(reader: &Reader) -> usize {
    let mut rest = reader.bits.clone();
    while rest.peek() == 0 {
        if rest.skip(56).is_err() {
            return 0;
        }
    }
    reader.bits.remaining() / 8
}
