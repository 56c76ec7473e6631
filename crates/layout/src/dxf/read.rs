//! From the sections of a drawing to a layout.

use std::borrow::Cow;

use encoding_rs::Encoding;
use facetry_base::{Error, Job, Place, Report, Result, invalid, text};

use super::entities::Shapes;
use super::groups::{BINARY_MARK, Record, Records};
use super::{color, labels};
use crate::text::NameIndex;
use crate::{BlockId, Entity, Geometry, Layer, Layout, Nesting, Point, join};

/// The choices in reading DXF.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct ReadOptions {
    /// Whether every closed outline becomes a filled shape: solid hatches, solids, ellipses,
    /// splines, and loose lines and arcs that meet.
    ///
    /// Otherwise these are lines, unless the drawing has no closed polyline, wide line or circle.
    pub fill: bool,
    /// How far a chord may stray from an ellipse or a spline.
    pub tolerance: Option<f64>,
}

/// Reads the model space of a drawing and its blocks.
pub fn read(bytes: &[u8], options: &ReadOptions, job: &Job, report: &mut Report) -> Result<Layout> {
    if !super::detect(bytes) {
        return Err(
            invalid!("this is not DXF: it does not start with a SECTION").at(Place::Line(1))
        );
    }
    let is_utf16 = !bytes.starts_with(BINARY_MARK) && bytes.iter().take(8).any(|&byte| byte == 0);
    let decoded = is_utf16.then(|| text::decode(bytes, report));
    let bytes = decoded.as_ref().map_or(bytes, |text| text.as_bytes());
    let bytes = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);

    let mut findings = Report::new();
    let mut layout = read_layout(bytes, options, job, &mut findings)?;
    if options.fill {
        layout.lists_mut().for_each(|list| _ = join::close_rings(list));
    } else if layout.lists().any(|list| join::has_rings(list)) {
        if layout.measure_layers(job)?.iter().all(|layer| layer.shapes == 0) {
            let message = "there is no closed polyline or circle, so closed outlines were filled";
            report.note("dxf.filled", message);
            return read(bytes, &ReadOptions { fill: true, ..*options }, job, report);
        }
        let message = "hatches, closed curves or lines that meet were read as lines; \
                       --fill makes shapes of them";
        findings.warn("dxf.unfilled", message);
    }
    report.merge(findings);
    Ok(layout)
}

fn read_layout(
    bytes: &[u8],
    options: &ReadOptions,
    job: &Job,
    report: &mut Report,
) -> Result<Layout> {
    let mut reader = Reader {
        records: Records::new(bytes),
        layout: Layout::default(),
        names: NameIndex::default(),
        nesting: Nesting::default(),
        blocks: Vec::new(),
        current: None,
        code_page: encoding_rs::WINDOWS_1252,
        shapes: Shapes { base: [0.0; 2], options, report, found: Vec::new() },
        job,
    };
    if let Err(error) = reader.sections() {
        job.tolerate(error, "dxf.damaged", reader.shapes.report)?;
    }
    reader.finish()
}

struct Reader<'a> {
    records: Records<'a>,
    layout: Layout,
    names: NameIndex,
    nesting: Nesting,
    /// Where each block is first named, and whether it is defined.
    blocks: Vec<(Place, bool)>,
    current: Option<BlockId>,
    code_page: &'static Encoding,
    shapes: Shapes<'a>,
    job: &'a Job,
}

impl<'a> Reader<'a> {
    fn sections(&mut self) -> Result<()> {
        let (mut section, mut has_entities) = (None::<String>, false);
        while let Some(record) = self.records.next()? {
            match (&*record.kind, section.as_deref()) {
                (kind, None | Some("ENTITIES")) if kind.starts_with("EOF") => return Ok(()),
                ("SECTION", _) => {
                    let name = self.text(&record, 2).to_ascii_uppercase();
                    has_entities |= name == "ENTITIES";
                    if name == "HEADER" {
                        self.header(&record)?;
                    }
                    section = Some(name);
                }
                ("ENDSEC" | "BLOCK", _) if self.current.is_some() => {
                    return Err(record.error("the block before this record lacks its ENDBLK"));
                }
                ("ENDSEC", _) => section = None,
                ("LAYER", Some("TABLES")) => self.layer(&record)?,
                ("BLOCK", Some("BLOCKS")) => self.begin_block(&record)?,
                ("ENDBLK", _) => (self.current, self.shapes.base) = (None, [0.0; 2]),
                (_, Some("ENTITIES" | "BLOCKS")) => {
                    if let Err(error) = self.entity(&record) {
                        self.job.tolerate(error, "dxf.damaged", self.shapes.report)?;
                    }
                }
                _ => {}
            }
        }
        let cause = match section {
            Some(name) => format!("the file is cut off within its {} section", name.escape_debug()),
            None if !has_entities => "the file is cut off before its ENTITIES section".into(),
            None => {
                self.shapes.report.warn("dxf.no-eof", "the file ends without EOF");
                return Ok(());
            }
        };
        Err(Error::invalid(cause).at(self.records.place()))
    }

    fn text(&self, record: &Record<'a>, code: i32) -> Cow<'a, str> {
        record.find(code).map(|group| group.text(self.code_page)).unwrap_or_default()
    }

    fn header(&mut self, record: &Record) -> Result<()> {
        for pair in record.groups.windows(2).filter(|pair| pair[0].code == 9) {
            match &pair[0].bytes().to_ascii_uppercase()[..] {
                b"$INSUNITS" => self.layout.unit = super::unit_of(pair[1].number()? as usize),
                b"$DWGCODEPAGE" => {
                    let name = pair[1].text(self.code_page).to_ascii_lowercase();
                    let label =
                        match name.trim().trim_start_matches("ansi_").trim_start_matches("dos") {
                            "932" => "shift_jis".into(),
                            "936" => "gbk".into(),
                            "949" => "euc-kr".into(),
                            "950" => "big5".into(),
                            "866" => "ibm866".into(),
                            number => format!("windows-{number}"),
                        };
                    self.code_page =
                        Encoding::for_label(label.as_bytes()).unwrap_or(self.code_page);
                }
                _ => {}
            }
        }
        Ok(())
    }

    fn layer(&mut self, record: &Record<'a>) -> Result<()> {
        let name = self.text(record, 2);
        let id = self.names.layer(&mut self.layout, &name);
        self.layout[id].color = match record.find(420) {
            Some(group) => {
                let [_, color @ ..] = (group.number()? as i64 as u32).to_be_bytes();
                Some(color)
            }
            // A layer that is switched off has a negative index.
            None => color::of_index(record.number(62, 7.0)?.abs() as u32),
        };
        Ok(())
    }

    fn block(&mut self, record: &Record<'a>) -> BlockId {
        let name = self.text(record, 2);
        let id = self.names.block(&mut self.layout, &name);
        self.blocks.resize(self.layout.blocks.len(), (record.place, false));
        id
    }

    fn begin_block(&mut self, record: &Record<'a>) -> Result<()> {
        let id = self.block(record);
        let name = &self.layout[id].name;
        if std::mem::replace(&mut self.blocks[id.index()], (record.place, true)).1 {
            let message = format!("block {name:?} is defined twice; the last one counts");
            self.shapes.report.loss("dxf.duplicate-block", message).at(record.place);
        }
        if record.flags(70)? & 4 != 0 {
            let message = format!("block {name:?} stands for another drawing, which is not read");
            self.shapes.report.loss("dxf.external-block", message).at(record.place);
        }
        self.layout[id].entities.clear();
        let base: Point = [record.number(10, 0.0)?, record.number(20, 0.0)?];
        (self.current, self.shapes.base) = (Some(id), base);
        Ok(())
    }

    fn entity(&mut self, record: &Record<'a>) -> Result<()> {
        let mut vertices = Vec::new();
        while record.kind == "POLYLINE" && self.records.next_is("VERTEX") {
            vertices.extend(self.records.next()?);
        }
        if record.kind == "POLYLINE" && !self.records.next_is("SEQEND") {
            return Err(record.error("this POLYLINE lacks its SEQEND"));
        }
        let owner = self.current.map(|id| &self.layout[id].name[..]).unwrap_or_default();
        if is_dimension(owner) {
            return Ok(());
        }
        if is_space(owner, "PAPER") || self.current.is_none() && record.flags(67)? == 1 {
            if !matches!(&*record.kind, "VIEWPORT" | "SEQEND") {
                let message = "an entity in paper space was left out";
                self.shapes.report.loss("dxf.paper-space", message).at(record.place);
            }
            return Ok(());
        }
        // The states of a dynamic block that are not chosen stay in it, as invisible entities.
        if record.flags(60)? == 1 || record.kind == "ATTRIB" && record.flags(70)? & 1 != 0 {
            self.shapes.report.note("dxf.invisible", "an invisible entity was left out");
            return Ok(());
        }
        let list = self.current.filter(|_| !is_space(owner, "MODEL"));

        self.shapes.found.clear();
        match &*record.kind {
            "INSERT" => {
                let block = self.block(record);
                self.shapes.insert(record, block)?;
            }
            "TEXT" | "MTEXT" | "ATTRIB" => {
                let text = labels::read(record, self.shapes.base, self.code_page)?;
                self.shapes.found.push(Geometry::Text(text));
            }
            _ => self.shapes.read(record, &vertices)?,
        }
        let name = Some(self.text(record, 8)).filter(|name| !name.is_empty());
        let layer = self.names.layer(&mut self.layout, name.as_deref().unwrap_or(Layer::INHERITED));
        for geometry in self.shapes.found.drain(..) {
            let entity = Entity { layer, geometry };
            self.job.charge(entity.memory_size())?;
            self.nesting.add(list, &entity, self.job)?;
            self.layout.list_mut(list).push(entity);
        }
        self.job.advance(0)
    }

    fn finish(mut self) -> Result<Layout> {
        if let Some((cycle, cause)) = self.layout.find_cycle() {
            return Err(Error::invalid(cause).at(self.blocks[cycle[0].index()].0));
        }
        let mut keep = Vec::new();
        for (block, &(place, is_defined)) in self.layout.blocks.iter().zip(&self.blocks) {
            let name = &block.name;
            if !is_defined {
                let error = invalid!("block {name:?} is not defined").at(place);
                self.job.tolerate(error, "dxf.undefined-block", self.shapes.report)?;
            }
            let is_internal =
                is_dimension(name) || is_space(name, "MODEL") || is_space(name, "PAPER");
            keep.push(is_defined && !is_internal);
        }
        self.layout.retain_blocks(&keep);
        self.layout.check(self.job)?;
        Ok(self.layout)
    }
}

/// Whether a block holds the picture of a DIMENSION.
fn is_dimension(name: &str) -> bool {
    matches!(name.as_bytes(), [b'*', b'D' | b'd', digits @ ..] if digits.iter().all(u8::is_ascii_digit))
}

fn is_space(name: &str, which: &str) -> bool {
    let rest = name.strip_prefix(['*', '$']).map(str::to_ascii_uppercase);
    rest.is_some_and(|rest| rest.starts_with(&format!("{which}_SPACE")))
}
