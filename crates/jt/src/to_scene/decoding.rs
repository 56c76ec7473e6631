//! Decoding shapes on the other threads, while one still walks the graph and asks for more.

use std::collections::BinaryHeap;
use std::sync::Mutex;

use facetry_base::{Job, Report, Result, ResultExt, lock};
use facetry_scene::{Mesh, MeshId};
use foldhash::HashMap;

use super::source::Address;
use crate::segment::read_first;
use crate::shape::ShapeLod;
use crate::{Assembly, Header, Segment};

/// A segment, and which of its sets of texture coordinates is wanted.
pub(super) type Request = (Address, usize);

/// The size of a segment, its mesh, its share of the progress, and the request.
type Waiting = (u64, u32, u64, Request);

/// Decodes what `walk` asks for, each once. A mesh that is passed over is empty.
pub(super) fn decode_during<T>(
    walk: impl FnOnce(&mut dyn FnMut(Request) -> MeshId, &mut Report) -> Result<T>,
    assembly: &Assembly<'_>,
    verify_hashes: bool,
    job: &Job,
    report: &mut Report,
) -> Result<(T, Vec<Mesh>)> {
    let segment_at = |at: Address| &assembly.file(at.file).segments[at.place as usize];
    let shapes =
        assembly.files().flat_map(|file| &file.segments).filter(|it| it.segment_type.is_shape());
    let mut unwanted_bytes = shapes.map(|segment| segment.data.len() as u64).sum();
    job.begin("decoding meshes", unwanted_bytes);

    // The largest goes first, so that the threads end together.
    let (waiting, done) = (Mutex::new(BinaryHeap::<Waiting>::new()), Mutex::new(Vec::new()));
    let decode_next = || {
        let Some((_, number, steps, (address, texture_set))) = lock(&waiting).pop() else { return };
        let (header, mut found) = (&assembly.file(address.file).header, Report::new());
        let mesh = job.advance(0).and_then(|()| {
            decode(segment_at(address), header, texture_set, verify_hashes, job, &mut found)
        });
        let mesh = job.advance(steps).and(mesh);
        lock(&done).push((number, address.file, mesh, found));
    };
    let walked = rayon::in_place_scope(|scope| {
        let mut numbers = HashMap::default();
        let mut ask = |request: Request| {
            let next = numbers.len() as u32;
            MeshId(*numbers.entry(request).or_insert_with(|| {
                let size = segment_at(request.0).data.len() as u64;
                let steps = size.min(unwanted_bytes);
                unwanted_bytes -= steps;
                lock(&waiting).push((size, next, steps, request));
                scope.spawn(|_| decode_next());
                next
            }))
        };
        let walked = walk(&mut ask, report).and_then(|it| job.advance(unwanted_bytes).map(|()| it));
        walked.inspect_err(|_| lock(&waiting).clear())
    })?;

    let mut done = std::mem::take(&mut *lock(&done));
    done.sort_by_cached_key(|&(number, ..)| number);
    let finish = |(_, file, outcome, found): (u32, u32, Result<Mesh>, Report)| {
        assembly.merge_report(file, found, report);
        let blamed = outcome.map_err(|error| assembly.input(file).blame(error));
        blamed.or_else(|error| {
            job.tolerate(error, "jt.damaged-shape", report).map(|()| Mesh::default())
        })
    };
    Ok((walked, done.into_iter().map(finish).collect::<Result<_>>()?))
}

fn decode(
    segment: &Segment,
    header: &Header,
    texture_set: usize,
    verify_hashes: bool,
    job: &Job,
    report: &mut Report,
) -> Result<Mesh> {
    let shape = segment.decode(header, job, |reader| {
        reader.verifies_hashes = verify_hashes;
        let shape = read_first::<ShapeLod>(reader)?.content;
        for &(what, offset) in &reader.wrong_hashes {
            let message = format!("a shape may be damaged: the hash of its {what} is wrong");
            report.loss("jt.hash", message).at_byte(offset);
        }
        Ok(shape)
    })?;
    if shape.has_further_vertex_data() {
        report.loss("jt.texture-sets", "only one set of texture coordinates of a shape is kept");
    }
    shape.to_mesh(texture_set, job).within(|| segment.to_string())
}
