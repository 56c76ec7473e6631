//! From text to a [`File`].

use std::borrow::Cow;
use std::collections::HashMap;

use facetry_base::{Error, Job, Place, Report, Result, text};
use facetry_layout::text::NameIndex;
use facetry_layout::{
    BlockId, Circle, Entity, Geometry, Instance, LayerId, Layout, Nesting, Polyline, Vertex,
};
use facetry_scene::Unit;

use crate::file::VERSION;
use crate::names::unescape;
use crate::scanner::Scanner;
use crate::{File, FileType, Options, Rotation};

const TYPES: [FileType; 2] = [FileType::CrossSection, FileType::Area];

/// The words that start a statement.
const STATEMENTS: [&str; 5] = ["POLYLINE", "CIRCLE", "BLOCK", "BLOCKDEF", "ENDBLK"];

/// Whether these bytes start like a MEM file.
pub fn detect(bytes: &[u8]) -> bool {
    let start = with_plain_spaces(text::preview(bytes, 4096));
    TYPES.iter().any(|file_type| Scanner::new(&start).accept(file_type.keywords()[0]))
}

/// Reads a MEM file in any encoding, with any line ends and letter case.
pub fn read(bytes: &[u8], options: &Options, job: &Job, report: &mut Report) -> Result<File> {
    let text = with_plain_spaces(text::decode(bytes, report));
    let mut scanner = Scanner::new(&text);
    let mut file = header(&mut scanner, report)?;
    let mut reader = Reader {
        scanner,
        file: &mut file,
        names: NameIndex::default(),
        nesting: Nesting::default(),
        blocks: Vec::new(),
        early_uses: HashMap::new(),
        open: None,
        vertices: Vec::new(),
        rotation: options.rotation,
        mentioned_rotation: options.rotation != Rotation::Clockwise,
        job,
        report,
    };
    reader.statements()?;
    reader.check_references()?;
    let placed = file.layout.entities.len() as u64;
    if let Some(stated) = file.objects.filter(|&stated| stated > placed) {
        let message =
            format!("the header counts {stated} objects, and {placed} follow: is the file whole?");
        report.warn("mem.object-count", message);
    }
    file.layout.bottom_up(job)?;
    Ok(file)
}

/// Text that went through a mail or a web page has no-break spaces.
fn with_plain_spaces(text: Cow<'_, str>) -> Cow<'_, str> {
    if text.contains('\u{A0}') { text.replace('\u{A0}', " ").into() } else { text }
}

fn header(scanner: &mut Scanner, report: &mut Report) -> Result<File> {
    let keyword = |scanner: &mut Scanner, line: usize| {
        let found = TYPES.into_iter().find(|file_type| scanner.accept(file_type.keywords()[line]));
        let [one, other] = TYPES.map(|file_type| file_type.keywords()[line]);
        found.ok_or_else(|| scanner.unexpected(&format!("`{one}` or `{other}`")))
    };
    let stated_type = keyword(scanner, 0)?;
    let version = scanner.peek().to_owned();
    scanner.number()?;
    if version != VERSION {
        report.warn("mem.version", format!("version {version} is read as {VERSION}"));
    }
    // What the two points are called says more about them than the first line does.
    let file_type = keyword(scanner, 1)?;
    scanner.accept(":");
    let crossing = [scanner.point()?, scanner.point()?];
    // Early editions of the specification have a space for the underscore.
    let count_type = match scanner.accept("OBJECTS") {
        true if scanner.accept("CROSSED") || scanner.accept("SELECTED") => file_type,
        _ => keyword(scanner, 2)?,
    };
    scanner.accept(":");
    let objects = Some(scanner.number()? as u64);
    if [stated_type, count_type] != [file_type; 2] {
        report.warn("mem.mixed-header", "the header mixes the keywords of both file types");
    }
    let mut layout = Layout::default();
    layout.unit = Some(Unit::MICROMETRE);
    Ok(File { file_type, version, crossing, objects, layout, out_of_order: false })
}

struct Reader<'a> {
    scanner: Scanner<'a>,
    file: &'a mut File,
    names: NameIndex,
    nesting: Nesting,
    /// Where each block is first named, and whether its definition has begun.
    blocks: Vec<(usize, bool)>,
    /// Where a block places one whose definition is not complete: any cycle has such a place.
    early_uses: HashMap<[BlockId; 2], usize>,
    /// The block being defined, and where that began.
    open: Option<(BlockId, usize)>,
    vertices: Vec<Vertex>,
    rotation: Rotation,
    mentioned_rotation: bool,
    job: &'a Job,
    report: &'a mut Report,
}

impl Reader<'_> {
    fn statements(&mut self) -> Result<()> {
        while !self.scanner.is_done() {
            let start = self.scanner.start();
            if let Err(error) = self.statement(start) {
                self.tolerate(error)?;
                if self.scanner.start() == start {
                    self.scanner.word();
                }
                while !self.scanner.is_done() && !is_statement(self.scanner.peek()) {
                    self.scanner.word();
                }
            }
        }
        self.refuse_open_block("the file is cut off")
    }

    fn tolerate(&mut self, error: Error) -> Result<()> {
        if error.kind() != facetry_base::ErrorKind::Invalid {
            return Err(error);
        }
        self.job.tolerate(error, "mem.damaged", self.report)
    }

    fn statement(&mut self, start: usize) -> Result<()> {
        let (layer, geometry) = if self.scanner.accept("POLYLINE") {
            (self.layer()?, self.polyline(start)?)
        } else if self.scanner.accept("BLOCK") {
            (self.layer()?, self.instance()?)
        } else if self.scanner.accept("CIRCLE") {
            (self.layer()?, self.circle()?)
        } else if self.scanner.accept("BLOCKDEF") {
            return self.begin_block(start);
        } else if self.scanner.accept("ENDBLK") {
            let stray = || self.scanner.error_at(start, "this ENDBLK follows no BLOCKDEF");
            return self.open.take().map(drop).ok_or_else(stray);
        } else {
            return Err(self.scanner.unexpected("POLYLINE, CIRCLE, BLOCK, BLOCKDEF or ENDBLK"));
        };
        // Only a polyline needs it, but it is called the end of an entity.
        self.scanner.accept("EOE");
        let entity = Entity::new(layer, geometry);
        self.nesting.add(self.open.map(|(block, _)| block), &entity, self.job)?;
        let list = match self.open {
            Some((block, _)) => &mut self.file.layout[block].entities,
            None => &mut self.file.layout.entities,
        };
        list.push(entity);
        self.job.charge((size_of::<Entity>() + size_of_val(&self.vertices[..])) as u64)?;
        self.vertices.clear();
        self.job.advance(0)
    }

    fn layer(&mut self) -> Result<LayerId> {
        self.scanner.expect("LAYER")?;
        let name = self.scanner.name("layer", |next| {
            (next.accept("VERTEX") || next.accept("CENTER")) && next.accept("(")
                || next.accept("NAME") && !next.word().is_empty() && next.accept("@")
        })?;
        Ok(self.names.layer(&mut self.file.layout, &unescape(name)))
    }

    fn block(&mut self) -> Result<(BlockId, usize)> {
        let name = self.scanner.name("block", |next| next.accept("@"))?;
        let offset = self.scanner.offset_of(name);
        let id = self.names.block(&mut self.file.layout, &unescape(name));
        self.blocks.resize(self.file.layout.blocks.len(), (offset, false));
        Ok((id, offset))
    }

    fn polyline(&mut self, start: usize) -> Result<Geometry> {
        self.vertices.clear();
        while let Some([x, y, z, bulge]) = self.vertex()? {
            let mut vertex = Vertex::new([x, y], bulge);
            vertex.z = z;
            self.vertices.push(vertex);
        }
        if !self.scanner.accept("EOE") {
            let line = self.scanner.line_of(start);
            let error = self
                .scanner
                .unexpected(&format!("VERTEX, or the EOE of the POLYLINE of line {line}"));
            if !self.job.keep_going() || !is_statement(self.scanner.peek()) {
                return Err(error);
            }
            self.report.warn("mem.missing-eoe", "a polyline lacks its EOE").at(Place::Line(line));
        }
        // Files from before 2006 close a polyline by repeating its first vertex.
        if matches!(self.vertices[..], [first, _, .., last] if first.point == last.point) {
            self.vertices.pop();
        }
        Ok(Polyline::new(self.vertices.iter().copied()).into())
    }

    fn vertex(&mut self) -> Result<Option<[f64; 4]>> {
        let usual = self.scanner.numbers_after(["VERTEX (", " ", " ", ") "]);
        if usual.is_some() || !self.scanner.accept("VERTEX") {
            return Ok(usual);
        }
        let [x, y, z] = self.scanner.point()?;
        Ok(Some([x, y, z, self.scanner.number()?]))
    }

    /// The position, the scales and the angle.
    fn placement(&mut self) -> Result<[f64; 6]> {
        let texts = ["@ (", " ", " ", ") XSCALE ", " YSCALE ", " ROT "];
        if let Some(usual) = self.scanner.numbers_after(texts) {
            return Ok(usual);
        }
        self.scanner.expect("@")?;
        let [x, y, z] = self.scanner.point()?;
        let scale = [self.number_after("XSCALE")?, self.number_after("YSCALE")?];
        Ok([x, y, z, scale[0], scale[1], self.number_after("ROT")?])
    }

    fn circle(&mut self) -> Result<Geometry> {
        self.scanner.expect("CENTER")?;
        let [x, y, z] = self.scanner.point()?;
        let mut circle = Circle::new([x, y], self.number_after("RADIUS")?);
        circle.z = z;
        Ok(circle.into())
    }

    fn instance(&mut self) -> Result<Geometry> {
        self.scanner.expect("NAME")?;
        let (block, offset) = self.block()?;
        let [x, y, z, x_scale, y_scale, angle] = self.placement()?;
        let mut instance = Instance::new(block, [x, y]);
        (instance.z, instance.scale) = (z, [x_scale, y_scale]);
        instance.rotation = self.rotation.sign() * angle + 0.0;

        let owner = self.open.map(|(owner, _)| owner);
        if let Some(owner) = owner.filter(|&owner| owner == block || !self.blocks[block.index()].1)
        {
            self.early_uses.entry([owner, block]).or_insert(offset);
        }
        if !self.mentioned_rotation && angle != 0.0 && angle.sin().abs() > 1e-3 {
            self.mentioned_rotation = true;
            let message =
                "ROT is read as clockwise; if blocks turn the wrong way, give --rotation ccw";
            self.report.note("mem.rotation", message).at(Place::Line(self.scanner.line_of(offset)));
        }
        Ok(instance.into())
    }

    fn number_after(&mut self, keyword: &str) -> Result<f64> {
        self.scanner.expect(keyword)?;
        self.scanner.number()
    }

    fn begin_block(&mut self, start: usize) -> Result<()> {
        self.refuse_open_block("another BLOCKDEF follows")?;
        let (id, offset) = self.block()?;
        let (first_named, was_defined) = self.blocks[id.index()];
        let name = self.file.layout[id].name.clone();
        if was_defined {
            self.tolerate(
                self.scanner.error_at(offset, format!("block {name:?} is defined twice")),
            )?;
            self.file.layout[id].entities.clear();
        } else if first_named < offset || !self.file.layout.entities.is_empty() {
            let what =
                if first_named < offset { "it is placed" } else { "the first placed entity" };
            let place = Place::Line(self.scanner.line_of(start));
            self.report
                .warn("mem.late-block", format!("a block is defined after {what}"))
                .at(place);
            self.file.out_of_order = true;
        }
        self.blocks[id.index()].1 = true;
        self.open = Some((id, start));
        Ok(())
    }

    fn refuse_open_block(&mut self, reason: &str) -> Result<()> {
        let Some((id, start)) = self.open.take() else { return Ok(()) };
        let cause = format!("block {:?} lacks its ENDBLK: {reason}", self.file.layout[id].name);
        self.tolerate(self.scanner.error_at(start, cause))
    }

    fn check_references(&mut self) -> Result<()> {
        for index in 0..self.blocks.len() {
            if let (offset, false) = self.blocks[index] {
                let cause =
                    format!("block {:?} is not defined", self.file.layout.blocks[index].name);
                self.tolerate(self.scanner.error_at(offset, cause))?;
            }
        }
        let Some((cycle, cause)) = self.file.layout.find_cycle() else { return Ok(()) };
        let mut links = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let offset = links.find_map(|(&from, &to)| self.early_uses.get(&[from, to]));
        Err(self.scanner.error_at(*offset.unwrap_or(&self.blocks[cycle[0].index()].0), cause))
    }
}

fn is_statement(word: &str) -> bool {
    STATEMENTS.iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}
