//! JT. The first part is the header; each other is a segment's id, type and elements.

use facetry::jt;
use facetry_base::{ByteOrder, ByteWriter, Cursor, Job, Report, compress};

use super::{sized, zlib};

/// The text, the byte order and a reserved number.
const HEADER_START: usize = 85;
const ID: usize = 16;
const ID_AND_TYPE: usize = ID + 4;
const ZLIB: u8 = 2;
const XZ: u8 = 3;

fn byte_order(header: &[u8]) -> ByteOrder {
    if header[80] == 1 { ByteOrder::Big } else { ByteOrder::Little }
}

fn has_long_offsets(header: &[u8]) -> bool {
    header.starts_with(b"Version 1")
}

fn is_shape(id_and_type: &[u8], order: ByteOrder) -> bool {
    jt::SegmentType(Cursor::new(&id_and_type[ID..], order).u32().unwrap()).is_shape()
}

pub(super) fn open(bytes: &[u8]) -> Option<Vec<Vec<u8>>> {
    let job = Job::default();
    let file = jt::read(&bytes.to_vec().into(), &job, &mut Report::new()).ok()?;
    // Written again, the segments follow the table in order, with true lengths and the graph first.
    let mut bytes = Vec::new();
    jt::write(&file, &mut bytes).ok()?;
    let (order, offset) = (byte_order(&bytes), if has_long_offsets(&bytes) { 8 } else { 4 });
    let count = file.segments.len() + 1;
    let first = HEADER_START + offset + ID + 4 + count * (ID + offset + 8);
    let mut cursor = Cursor::new(&bytes[first..], order);
    let mut parts = vec![bytes[..HEADER_START].to_vec()];
    for _ in 0..count {
        let head = cursor.bytes(ID_AND_TYPE).ok()?;
        let length = cursor.u32().ok()? as usize;
        let data = cursor.bytes(length - ID_AND_TYPE - 4).ok()?;
        let elements = match data.get(8) {
            _ if is_shape(head, order) => data.to_vec(),
            Some(&ZLIB) => compress::inflate(&data[9..], &job).ok()?,
            Some(&XZ) => compress::unxz(&data[9..], &job).ok()?,
            _ => data.get(9..)?.to_vec(),
        };
        parts.push([head, &elements].concat());
    }
    Some(parts)
}

pub(super) fn close(parts: &[Vec<u8>]) -> Vec<u8> {
    let header = sized(&parts[0], HEADER_START);
    let (order, is_long) = (byte_order(&header), has_long_offsets(&header));
    let put_offset = |out: &mut ByteWriter, offset: usize| {
        _ = if is_long { out.put(offset as u64) } else { out.put(offset as u32) };
    };
    let start = HEADER_START + if is_long { 8 } else { 4 } + ID;
    let (mut segments, mut table) = (ByteWriter::new(order), ByteWriter::new(order));
    table.put(parts.len() as u32 - 1);
    for part in &parts[1..] {
        let (head, elements) = (sized(part, ID_AND_TYPE), part.get(ID_AND_TYPE..).unwrap_or(&[]));
        let mut data = ByteWriter::new(order);
        if is_shape(&head, order) {
            data.put_bytes(elements);
        } else {
            let stream = zlib(elements);
            data.put(u32::from(ZLIB)).put(stream.len() as u32 + 1).put(ZLIB).put_bytes(&stream);
        }
        let length = (ID_AND_TYPE + 4 + data.offset()) as u32;
        let kind = Cursor::new(&head[ID..], order).u32().unwrap();
        table.put_bytes(&head[..ID]);
        put_offset(&mut table, start + segments.offset());
        table.put(length).put(kind << 24);
        segments.put_bytes(&head).put(length).put_bytes(&data.into_bytes());
    }
    let mut out = ByteWriter::new(order);
    out.put_bytes(&header);
    put_offset(&mut out, start + segments.offset());
    out.put_bytes(&sized(&parts[1], ID));
    [out, segments, table].map(ByteWriter::into_bytes).concat()
}
