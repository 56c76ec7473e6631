//! The table of contents (5.1.2), and finding the segments without one.

use facetry_base::{ByteWriter, Bytes, Cursor, Error, Job, Report, Result, ResultExt, invalid};

use crate::header::{offset_size, read_offset, write_offset};
use crate::segment::HEADER_SIZE;
use crate::{Guid, Header, Segment, SegmentType};

const CUT_HINT: &str = "the file is cut short: get a whole copy, or try --keep-going";
/// The highest segment type that a scan takes for one.
const LAST_PLAUSIBLE_TYPE: u32 = 63;

/// How many times over the segments may cover a file. Real ones list at most a few twice.
const MOST_OVERLAP: u64 = 16;

struct Entry {
    id: Guid,
    offset: u64,
    length: u32,
    segment_type: SegmentType,
}

/// Finds every segment. `after_header` is where a scan starts if the table is lost.
pub(crate) fn read(
    bytes: &Bytes,
    header: &Header,
    table_offset: u64,
    after_header: Cursor<'_>,
    job: &Job,
    report: &mut Report,
) -> Result<Vec<Segment>> {
    let entries = match read_table(bytes, header, table_offset).within(|| "table of contents") {
        Ok(entries) => entries,
        Err(error) => {
            job.tolerate(error.with_hint(CUT_HINT), "jt.damaged-contents", report)?;
            scan(after_header)
        }
    };
    let mut segments = Vec::with_capacity(entries.len());
    for entry in entries {
        match locate(bytes, header, &entry) {
            Ok(segment) => segments.push(segment),
            Err(error) => job.tolerate(error, "jt.damaged-segment", report)?,
        }
    }
    // Entries may share bytes, and each costs its own decoding.
    let claimed: u64 = segments.iter().map(|segment| segment.data.len() as u64).sum();
    if claimed > MOST_OVERLAP * bytes.len() as u64 {
        let error = invalid!("its segments overlap, and claim {claimed} of {} bytes", bytes.len());
        return Err(error.within("table of contents").at_byte(table_offset as usize));
    }
    Ok(segments)
}

fn cursor_at<'a>(bytes: &'a [u8], header: &Header, offset: u64) -> Result<Cursor<'a>> {
    let rest = usize::try_from(offset).ok().and_then(|offset| bytes.get(offset..));
    let rest = rest.ok_or_else(|| {
        invalid!("it should be at byte {offset}, past the end of the file").at_byte(bytes.len())
    })?;
    Ok(Cursor::starting_at(rest, offset as usize, header.byte_order))
}

fn read_table(bytes: &[u8], header: &Header, offset: u64) -> Result<Vec<Entry>> {
    let mut cursor = cursor_at(bytes, header, offset)?;
    let count = cursor.i32()?;
    let count = cursor.check_count(count.into(), entry_size(header), "entries")?;
    let mut read_entry = || {
        let (id, offset) = (cursor.read()?, read_offset(&mut cursor, header.version)?);
        let [length, attributes]: [u32; 2] = cursor.read()?;
        Ok(Entry { id, offset, length, segment_type: SegmentType(attributes >> 24) })
    };
    (0..count).map(|_| read_entry()).collect()
}

fn entry_size(header: &Header) -> usize {
    16 + offset_size(header.version) + 8
}

/// Follows the lengths in the segments' own headers, and steps over whatever lies between them.
fn scan(mut cursor: Cursor<'_>) -> Vec<Entry> {
    let mut entries = Vec::new();
    loop {
        let mut ahead = cursor.clone();
        let (Ok(id), Ok([kind, length])) = (ahead.read(), ahead.read::<[u32; 2]>()) else {
            return entries;
        };
        let (offset, segment_type) = (cursor.offset() as u64, SegmentType(kind));
        let starts_well = match ahead.u32() {
            Ok(first) if segment_type.is_shape() => (17..length).contains(&first),
            Ok(first) => matches!(first, 2 | 3) && (1..=LAST_PLAUSIBLE_TYPE).contains(&kind),
            Err(_) => false,
        };
        if starts_well && length as usize > HEADER_SIZE && cursor.bytes(length as usize).is_ok() {
            entries.push(Entry { id, offset, length, segment_type });
        } else if cursor.u8().is_err() {
            return entries;
        }
    }
}

fn locate(bytes: &Bytes, header: &Header, entry: &Entry) -> Result<Segment> {
    let find = || {
        let mut cursor = cursor_at(bytes, header, entry.offset)?;
        let mut body = cursor.take(entry.length as usize)?;
        let (_id, [segment_type, _length]): (Guid, [u32; 2]) = (body.read()?, body.read()?);
        let (segment_type, start) = (SegmentType(segment_type), body.offset());
        let mut end = cursor.offset();
        // Tech Soft 3D's writer states too short a segment, so its content's length counts too.
        let inner_length = match segment_type.is_shape() {
            true => body.u32(),
            false => body.u32().and_then(|_flag| body.u32()),
        };
        let inner_end =
            inner_length.map_or(0, |length| body.offset().saturating_add(length as usize));
        if inner_end <= bytes.len() {
            end = end.max(inner_end);
        }
        let data = bytes.slice(start..end);
        Ok(Segment { id: entry.id, segment_type, offset: entry.offset as usize, data })
    };
    let name = || format!("{} segment at byte {}", entry.segment_type, entry.offset);
    find().map_err(|error: Error| error.within(name()).with_hint(CUT_HINT))
}

/// Reports where the table and the segments' own headers disagree.
pub(crate) fn check(bytes: &[u8], report: &mut Report) -> Result<()> {
    let (header, _, table_offset) = Header::read(bytes)?;
    for entry in read_table(bytes, &header, table_offset)? {
        let mut cursor = cursor_at(bytes, &header, entry.offset)?;
        let (id, [segment_type, length]): (Guid, [u32; 2]) = (cursor.read()?, cursor.read()?);
        let found = if id != entry.id {
            report.error("jt.contents", "a segment's id is not the one in the table of contents")
        } else if (segment_type, length) != (entry.segment_type.0, entry.length) {
            let message = "a segment's type or length is not the one in the table of contents";
            report.warn("jt.contents", message)
        } else {
            continue;
        };
        found.at_byte(entry.offset as usize).clause("5.1.2");
    }
    Ok(())
}

/// Writes the table for segments that follow it in this order.
pub(crate) fn write(segments: &[&Segment], header: &Header, out: &mut ByteWriter) -> Result<()> {
    out.put(segments.len() as i32);
    let mut offset = (out.offset() + segments.len() * entry_size(header)) as u64;
    for segment in segments {
        let length = stored_length(segment)?;
        out.put(segment.id);
        write_offset(out, offset, header.version)?;
        out.put(length).put(segment.segment_type.0 << 24);
        offset += length as u64;
    }
    Ok(())
}

pub(crate) fn stored_length(segment: &Segment) -> Result<i32> {
    i32::try_from(HEADER_SIZE + segment.data.len())
        .map_err(|_| Error::unsupported("a JT segment cannot be longer than 2 GB"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_segment_may_be_listed_again_but_not_without_bound() {
        let header = crate::testing::headers().last().unwrap();
        let read_with = |entries: i32| {
            let (mut out, length) = (ByteWriter::new(header.byte_order), 4000u32);
            out.put(Guid::default())
                .put([6, length])
                .put_bytes(&[0; 4000 - HEADER_SIZE])
                .put(entries);
            for _ in 0..entries {
                write_offset(out.put(Guid::default()), 0, header.version).unwrap();
                out.put([length, 6 << 24]);
            }
            let (bytes, report) = (Bytes::from(out.into_bytes()), &mut Report::new());
            let start = Cursor::new(&bytes, header.byte_order);
            read(&bytes, &header, length.into(), start, &Job::default(), report)
        };
        assert_eq!(read_with(3).unwrap().len(), 3);
        assert!(read_with(40).unwrap_err().to_string().contains("overlap"));
    }
}
