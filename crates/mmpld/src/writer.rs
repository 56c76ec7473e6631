//! Writing a file one frame at a time.

use std::collections::HashMap;
use std::fs;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

use facetry_base::{Bytes, Error, Job, Report, Result};
use facetry_scene::{Bounds, Column, NumberType};
use facetry_trajectory::{self as trajectory, Cell, Trajectory, TypeGroup, for_each_frame};

use crate::encode::Encoder;
use crate::outgoing::{Extent, Outgoing};
use crate::read::entry_offset;
use crate::{ColorType, Frame, Header, List, Version, VertexType, boxes};

/// Writes every frame of a trajectory, with a list for each type.
pub fn write_trajectory(
    trajectory: &dyn Trajectory,
    version: Version,
    out: impl Write + Seek,
    job: &Job,
    report: &mut Report,
) -> Result<()> {
    let mut writer = Writer::new(out, version, trajectory.frame_count())?;
    for_each_frame(trajectory, "writing frames", job, report, |frame, report| {
        writer.append(&frame, report)
    })?;
    writer.finish(report).map(drop)
}

/// Writes frames as they come, and holds none of them. The file is whole only after
/// [`finish`](Self::finish).
#[derive(Debug)]
pub struct Writer<W: Write + Seek> {
    out: W,
    version: Version,
    destination: Destination,
    /// Where each frame ends, from the start of the first.
    ends: Vec<u64>,
    /// The two boxes, if they are given and need not be measured.
    pub(crate) boxes: Option<[[f32; 6]; 2]>,
    /// Bytes to put after the last frame.
    pub(crate) trailing: Bytes,
    extent: Extent,
    cells: Bounds,
    /// The place of each type's list, which is the same in every frame.
    list_of_type: HashMap<u32, usize>,
}

#[derive(Debug)]
enum Destination {
    /// Frames go to the output, after room for a table of `room` frames.
    Direct { start: u64, room: usize, first_frame: u64 },
    /// Frames wait in a temporary file until the table is known.
    Spool(BufWriter<fs::File>),
}

impl<W: Write + Seek> Writer<W> {
    /// A writer of at most `frame_count` frames.
    pub fn new(out: W, version: Version, frame_count: usize) -> Result<Self> {
        Self::with_gap(out, version, frame_count, &[])
    }

    /// A writer of any number of frames, which wait in a nameless file in `folder` until the end.
    pub fn spooling(out: W, version: Version, folder: &Path) -> Result<Self> {
        let spool = tempfile::tempfile_in(folder).map_err(|e| Error::from(e).in_file(folder))?;
        Ok(Self::to(out, version, Destination::Spool(BufWriter::new(spool))))
    }

    pub(crate) fn with_gap(mut out: W, version: Version, room: usize, gap: &[u8]) -> Result<Self> {
        // A pipe cannot go back to the table.
        let Ok(start) = out.stream_position() else {
            return Self::spooling(out, version, &std::env::temp_dir());
        };
        let table_end = entry_offset(counted(room)? as usize + 1) as u64;
        io::copy(&mut io::Read::take(io::repeat(0), table_end), &mut out)?;
        out.write_all(gap)?;
        let first_frame = table_end + gap.len() as u64;
        Ok(Self::to(out, version, Destination::Direct { start, room, first_frame }))
    }

    fn to(out: W, version: Version, destination: Destination) -> Self {
        Self {
            out,
            version,
            destination,
            ends: Vec::new(),
            boxes: None,
            trailing: Bytes::new(),
            extent: Extent::NONE,
            cells: Bounds::EMPTY,
            list_of_type: HashMap::new(),
        }
    }

    /// Appends a frame of any format, with a list for each type.
    pub fn append(&mut self, frame: &trajectory::Frame, report: &mut Report) -> Result<()> {
        frame.check()?;
        report_losses(frame, report);
        frame.cell.iter().for_each(|cell| self.add_cell(cell, report));
        let mut lists = Vec::new();
        let mut further = Vec::new();
        let groups = frame.type_groups()?;
        for &TypeGroup { number, list, ref rows, scale_range, .. } in &groups {
            let known = self.list_of_type.len();
            let place = *self.list_of_type.entry(number).or_insert(known);
            if place == known && (number as usize != place + 1 || !frame.type_names.is_empty()) {
                let name = frame.type_names.get(&number).cloned().unwrap_or(number.to_string());
                report.note("mmpld.type", format!("the type {name} is list {place}"));
            }
            let (rows, version) = (rows.as_deref(), self.version);
            let encoder = Encoder { source: list, rows, number, scale_range, version };
            let list = Outgoing { list: encoder.outline(report), encoder: Some(encoder) };
            lists.resize(lists.len().max(place + 1), None);
            match &mut lists[place] {
                Some(_) => further.push(list),
                free => *free = Some(list),
            }
        }
        let absent = || List::new(VertexType::FloatXyz, ColorType::None, Bytes::new()).into();
        let lists = lists.into_iter().map(|list| list.unwrap_or_else(absent)).chain(further);
        let time = frame.time_stamp();
        let is_stated = time != frame.index as f64 || self.version.has_times();
        if self.version.has_times()
            && boxes::as_typed(time as f32) != time
            && f64::from(time as f32) != time
        {
            report.loss("mmpld.rounded", "times are rounded to 7 digits");
        }
        self.append_lists(is_stated.then_some(time as f32), lists.collect(), &[], report)
    }

    fn add_cell(&mut self, cell: &Cell, report: &mut Report) {
        let Bounds { min, max } = cell.bounds();
        let rounded = |corner: [f64; 3]| corner.map(|end| f64::from(end as f32));
        let bounds = Bounds { min: rounded(min), max: rounded(max) };
        if !cell.is_aligned() {
            report.loss("mmpld.tilted-box", "the box is tilted, and MMPLD holds only its bounds");
        }
        if !self.cells.is_empty() && self.cells != bounds {
            report.loss("mmpld.one-box", "the box changes, and MMPLD holds one for all frames");
        }
        self.cells.merge(&bounds);
    }

    /// Appends a frame with the types that its lists have. Without a time, it gets its number.
    pub fn append_native(&mut self, frame: &Frame, report: &mut Report) -> Result<()> {
        frame.lists.iter().try_for_each(List::check_size)?;
        let lists = frame.lists.iter().map(|list| list.clone().into()).collect();
        self.append_lists(frame.time, lists, &frame.trailing, report)
    }

    fn append_lists(
        &mut self,
        time: Option<f32>,
        lists: Vec<Outgoing<'_>>,
        trailing: &[u8],
        report: &mut Report,
    ) -> Result<()> {
        let (version, index) = (self.version, self.ends.len());
        if matches!(self.destination, Destination::Direct { room, .. } if room == index) {
            return Err(Error::usage(format!("the writer has room for only {index} frames")));
        }
        let mut head = Vec::new();
        if version.has_times() {
            head.extend(time.unwrap_or(index as f32).to_le_bytes());
        } else if time.is_some_and(|time| time != index as f32) {
            report.loss("mmpld.times-dropped", format!("MMPLD {version} has no place for times"));
        }
        head.extend(counted(lists.len())?.to_le_bytes());

        let out: &mut dyn Write = match &mut self.destination {
            Destination::Direct { .. } => &mut self.out,
            Destination::Spool(spool) => spool,
        };
        let mut size = (head.len() + trailing.len()) as u64;
        out.write_all(&head)?;
        for list in lists {
            let extent = self.boxes.is_none().then_some(&mut self.extent);
            size += list.write(version, extent, out, report)?;
        }
        out.write_all(trailing)?;
        self.ends.push(self.ends.last().unwrap_or(&0) + size);
        Ok(())
    }

    /// Writes the header and the seek table, and gives the output back.
    pub fn finish(mut self, report: &mut Report) -> Result<W> {
        if self.ends.is_empty() {
            return Err(Error::usage("an MMPLD file must have at least one frame"));
        }
        let [bounding_box, clipping_box] =
            self.boxes.unwrap_or_else(|| self.measured_boxes(report));
        let header = Header { version: self.version, bounding_box, clipping_box };
        let count = counted(self.ends.len())?;
        let head = |first_frame: u64| {
            let table: Vec<u64> =
                [0].iter().chain(&self.ends).map(|end| first_frame + end).collect();
            header.to_bytes(count, &table)
        };
        match self.destination {
            Destination::Direct { start, first_frame, .. } => {
                let end = self.out.stream_position()?;
                self.out.seek(SeekFrom::Start(start))?;
                self.out.write_all(&head(first_frame))?;
                self.out.seek(SeekFrom::Start(end))?;
            }
            Destination::Spool(spool) => {
                let mut spool = spool.into_inner().map_err(io::IntoInnerError::into_error)?;
                spool.rewind()?;
                self.out.write_all(&head(entry_offset(self.ends.len() + 1) as u64))?;
                io::copy(&mut spool, &mut self.out)?;
            }
        }
        self.out.write_all(&self.trailing)?;
        self.out.flush()?;
        Ok(self.out)
    }

    fn measured_boxes(&self, report: &mut Report) -> [[f32; 6]; 2] {
        let mut bounds = self.cells;
        bounds.merge(&self.extent.positions);
        if !self.cells.is_empty() && bounds != self.cells {
            report.note("mmpld.box-grown", "the box is grown to hold the particles outside it");
        }
        let bounding_box = boxes::around(&bounds);
        [bounding_box, boxes::grown(&bounding_box, self.extent.largest_radius)]
    }
}

impl Writer<io::Empty> {
    /// Finishes a [spooling](Self::spooling) writer into an output that did not exist at its start.
    pub fn finish_into<W: Write + Seek>(self, out: W, report: &mut Report) -> Result<W> {
        if matches!(self.destination, Destination::Direct { .. }) {
            return Err(Error::usage("only a spooling writer keeps its frames until the end"));
        }
        let Self { ends, boxes, trailing, extent, cells, .. } = self;
        let empty = Writer::to(out, self.version, self.destination);
        Writer { ends, boxes, trailing, extent, cells, ..empty }.finish(report)
    }
}

fn counted(count: usize) -> Result<u32> {
    u32::try_from(count).map_err(|_| Error::unsupported("MMPLD counts only up to 4 billion"))
}

fn report_losses(frame: &trajectory::Frame, report: &mut Report) {
    frame.report_lost_properties("MMPLD", &[], report);
    if frame.time.is_some() && frame.step.is_some_and(|step| step != frame.index as i64) {
        report.note("mmpld.steps-dropped", "MMPLD keeps each frame's time, but not its step");
    }
    let mut next_id = 1;
    for list in &frame.lists {
        for (name, column) in &list.attributes {
            // Ids that only number the rows say nothing.
            if name != "id" || !counts_up(column, next_id) {
                let message = format!("MMPLD has no place for the column {name:?}");
                report.loss("mmpld.column-dropped", message);
            }
        }
        next_id += list.len();
    }
}

fn counts_up(column: &Column, first: usize) -> bool {
    let last = i32::try_from(first + column.len());
    match (column.number_type(), column.stride(), last) {
        (NumberType::I32, 4, Ok(last)) => {
            let pairs = column.bytes().as_chunks().0.iter().zip(first as i32..last);
            pairs.fold(0, |any, (&id, expected)| any | (i32::from_le_bytes(id) ^ expected)) == 0
        }
        _ => (0..column.len()).all(|row| column.get(row, 0) == (first + row) as f64),
    }
}
