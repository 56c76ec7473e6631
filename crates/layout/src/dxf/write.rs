//! From a layout to a drawing, with the tables and objects that AutoCAD requires.

use std::fmt::Display;
use std::io::{BufWriter, Write};

use facetry_base::{Job, Report, Result};

use super::{color, labels};
use crate::affine::{Affine, Rect, cross, degrees, dot, heading, left_of, length};
use crate::graph::list_bounds;
use crate::text::{Namer, write_number};
use crate::{Entity, Geometry, Instance, Layer, Layout, Path, Point, Polyline, Vertex};

/// The handles that others refer to. Those of block records follow, and then all others.
const ROOT: u64 = 1;
const GROUPS: u64 = 2;
const PLOT_STYLES: u64 = 3;
const NORMAL_STYLE: u64 = 4;
const MODEL_SPACE: u64 = 5;

const SPACES: [&str; 2] = ["*Model_Space", "*Paper_Space"];

/// Writes a layout as DXF. Blocks, layers and arcs stay as they are; wide paths become outlines.
pub fn write(layout: &Layout, out: &mut dyn Write, job: &Job, report: &mut Report) -> Result<()> {
    layout.check(job)?;
    let layout = layout.without_arrays(|instance| spacing(instance).is_some(), job)?;
    let order = layout.order(job)?;
    let allows = |letter: char| !letter.is_control() && !r#"<>/\":;?*|,=`"#.contains(letter);
    let (mut layers, mut blocks) =
        (Namer::new("layer", allows, true), Namer::new("block", allows, true));
    // The star of an anonymous block is no part of a name that anyone chose.
    let block_name =
        |name: &str| name.strip_prefix('*').map_or(name.into(), |rest| format!("_{rest}"));
    let mut writer = Writer {
        out: BufWriter::with_capacity(1 << 16, out),
        layers: layout.layers.iter().map(|layer| layers.name(&layer.name, report)).collect(),
        blocks: layout.blocks.iter().map(|b| blocks.name(&block_name(&b.name), report)).collect(),
        next_handle: MODEL_SPACE + (SPACES.len() + layout.blocks.len()) as u64,
        report,
    };
    let rect = list_bounds(&layout.entities, &layout.block_bounds(&order));
    let rect = if rect.longer_side() > 0.0 { rect } else { Rect { min: [0.0; 2], max: [1.0; 2] } };
    writer.header(&layout, &rect)?;
    writer.tables(&layout, &rect)?;

    writer.section("BLOCKS")?;
    for (record, name) in (MODEL_SPACE..).zip(SPACES) {
        writer.block(name, record, &[])?;
    }
    for id in order {
        job.advance(0)?;
        let (name, record) = (writer.blocks[id.index()].clone(), MODEL_SPACE + 2 + u64::from(id.0));
        writer.block(&name, record, &layout[id].entities)?;
    }
    writer.group(0, "ENDSEC")?;
    writer.section("ENTITIES")?;
    layout.entities.iter().try_for_each(|entity| writer.entity(entity, MODEL_SPACE))?;
    writer.group(0, "ENDSEC")?;
    writer.objects()?;
    writer.group(0, "EOF")?;
    Ok(writer.out.flush()?)
}

/// The distances between columns and rows, if those run along the instance's own axes.
fn spacing(instance: &Instance) -> Option<[f64; 2]> {
    let (array, x) = (instance.array_or_single(), heading(instance.rotation));
    let along = |way: usize, axis: Point| {
        let step = array.steps[way];
        match array.counts[way] {
            1 => Some(0.0),
            2..=32_767 if cross(step, axis).abs() < 1e-12 * length(step) => Some(dot(step, axis)),
            _ => None,
        }
    };
    Some([along(0, x)?, along(1, left_of(x))?])
}

struct Writer<'a, W: Write> {
    out: W,
    layers: Vec<String>,
    blocks: Vec<String>,
    next_handle: u64,
    report: &'a mut Report,
}

impl<W: Write> Writer<'_, W> {
    fn group(&mut self, code: u16, value: impl Display) -> Result<()> {
        Ok(write!(self.out, "{code:>3}\n{value}\n")?)
    }

    fn groups(&mut self, groups: &[(u16, &str)]) -> Result<()> {
        groups.iter().try_for_each(|&(code, value)| self.group(code, value))
    }

    fn handle(&mut self, code: u16, handle: u64) -> Result<()> {
        self.group(code, format_args!("{handle:X}"))
    }

    /// The codes of real numbers in use here have two digits.
    fn number(&mut self, code: u8, value: f64) -> Result<()> {
        self.out.write_all(&[b' ', b'0' + code / 10, b'0' + code % 10, b'\n'])?;
        write_number(&mut self.out, value)?;
        Ok(self.out.write_all(b"\n")?)
    }

    fn point(&mut self, code: u8, coordinates: &[f64]) -> Result<()> {
        (code..)
            .step_by(10)
            .zip(coordinates)
            .try_for_each(|(code, &value)| self.number(code, value))
    }

    fn section(&mut self, name: &str) -> Result<()> {
        self.groups(&[(0, "SECTION"), (2, name)])
    }

    fn new_handle(&mut self) -> u64 {
        self.next_handle += 1;
        self.next_handle - 1
    }

    fn begin(&mut self, kind: &str, handle: u64, owner: u64) -> Result<()> {
        self.group(0, kind)?;
        self.handle(if kind == "DIMSTYLE" { 105 } else { 5 }, handle)?;
        self.handle(330, owner)
    }

    fn header(&mut self, layout: &Layout, rect: &Rect) -> Result<()> {
        let unit = (1..super::UNITS.len()).find(|&number| super::unit_of(number) == layout.unit);
        if let (None, Some(unit)) = (unit, layout.unit) {
            self.report.loss("dxf.unit", format!("DXF cannot state the unit of {unit}"));
        }
        self.section("HEADER")?;
        self.groups(&[(9, "$ACADVER"), (1, "AC1021"), (9, "$DWGCODEPAGE"), (3, "ANSI_1252")])?;
        for (name, [x, y]) in [("$EXTMIN", rect.min), ("$EXTMAX", rect.max)] {
            self.group(9, name)?;
            self.point(10, &[x, y, 0.0])?;
        }
        self.group(9, "$INSUNITS")?;
        self.group(70, unit.unwrap_or(0))?;
        // Above every handle: each entity, layer and block takes at most two, and tables a few.
        let items = layout.lists().map(Vec::len).sum::<usize>() + layout.layers.len();
        self.group(9, "$HANDSEED")?;
        self.handle(5, self.next_handle + (items + 2 * layout.blocks.len()) as u64 + 64)?;
        self.groups(&[(0, "ENDSEC"), (0, "SECTION"), (2, "CLASSES"), (0, "ENDSEC")])
    }

    /// Writes a table, with `rest` for the groups of each entry that follow its name.
    fn table(
        &mut self,
        (kind, class): (&str, &str),
        names: &[&str],
        mut rest: impl FnMut(&mut Self, usize) -> Result<()>,
    ) -> Result<()> {
        let table = self.new_handle();
        self.groups(&[(0, "TABLE"), (2, kind)])?;
        self.handle(5, table)?;
        self.groups(&[(330, "0"), (100, "AcDbSymbolTable")])?;
        self.group(70, names.len().min(32_767))?;
        if kind == "DIMSTYLE" {
            self.group(100, "AcDbDimStyleTable")?;
        }
        for (index, name) in names.iter().enumerate() {
            let is_block = kind == "BLOCK_RECORD";
            let handle = if is_block { MODEL_SPACE + index as u64 } else { self.new_handle() };
            self.begin(kind, handle, table)?;
            let class = format!("AcDb{class}TableRecord");
            self.groups(&[(100, "AcDbSymbolTableRecord"), (100, &class), (2, name), (70, "0")])?;
            rest(self, index)?;
        }
        self.group(0, "ENDTAB")
    }

    fn tables(&mut self, layout: &Layout, rect: &Rect) -> Result<()> {
        let nothing = |_: &mut Self, _| Ok(());
        self.section("TABLES")?;
        self.table(("VPORT", "Viewport"), &["*Active"], |writer, _| {
            writer.point(10, &[0.0; 2])?;
            writer.point(11, &[1.0; 2])?;
            writer.point(12, &[0, 1].map(|axis| f64::midpoint(rect.min[axis], rect.max[axis])))?;
            writer.point(16, &[0.0, 0.0, 1.0])?;
            writer.number(40, 1.1 * rect.longer_side())?;
            writer.number(41, 1.0)
        })?;
        self.table(("LTYPE", "Linetype"), &["ByBlock", "ByLayer", "Continuous"], |writer, _| {
            writer.groups(&[(3, ""), (72, "65"), (73, "0"), (40, "0.0")])
        })?;

        let own_layers = self.layers.clone();
        let mut layers: Vec<&str> = own_layers.iter().map(String::as_str).collect();
        if !layers.contains(&Layer::INHERITED) {
            layers.push(Layer::INHERITED);
        }
        self.table(("LAYER", "Layer"), &layers, |writer, index| {
            let layer = layout.layers.get(index).filter(|layer| layer.name != Layer::INHERITED);
            let shown = layer
                .map(|layer| layer.color.unwrap_or(layout.color_of(crate::LayerId(index as u32))));
            writer.group(62, shown.map_or(7, color::nearest_index))?;
            if let Some([red, green, blue]) = layer.and_then(|layer| layer.color) {
                writer.group(420, u32::from_be_bytes([0, red, green, blue]))?;
            }
            writer.groups(&[(6, "Continuous"), (370, "-3")])?;
            writer.handle(390, NORMAL_STYLE)
        })?;
        self.table(("STYLE", "TextStyle"), &["Standard"], |writer, _| {
            writer.groups(&[
                (40, "0.0"),
                (41, "1.0"),
                (50, "0.0"),
                (71, "0"),
                (42, "2.5"),
                (3, "txt"),
            ])
        })?;
        self.table(("VIEW", "View"), &[], nothing)?;
        self.table(("UCS", "UCS"), &[], nothing)?;
        self.table(("APPID", "RegApp"), &["ACAD"], nothing)?;
        self.table(("DIMSTYLE", "DimStyle"), &["Standard"], nothing)?;
        let own_blocks = self.blocks.clone();
        let blocks: Vec<&str> =
            SPACES.into_iter().chain(own_blocks.iter().map(|name| &name[..])).collect();
        self.table(("BLOCK_RECORD", "Block"), &blocks, nothing)?;
        self.group(0, "ENDSEC")
    }

    fn block(&mut self, name: &str, record: u64, entities: &[Entity]) -> Result<()> {
        let (begin, end) = (self.new_handle(), self.new_handle());
        self.begin("BLOCK", begin, record)?;
        self.groups(&[
            (100, "AcDbEntity"),
            (8, "0"),
            (100, "AcDbBlockBegin"),
            (2, name),
            (70, "0"),
        ])?;
        self.point(10, &[0.0; 3])?;
        self.groups(&[(3, name), (1, "")])?;
        entities.iter().try_for_each(|entity| self.entity(entity, record))?;
        self.begin("ENDBLK", end, record)?;
        self.groups(&[(100, "AcDbEntity"), (8, "0"), (100, "AcDbBlockEnd")])
    }

    fn entity(&mut self, entity: &Entity, owner: u64) -> Result<()> {
        let (kind, class) = match &entity.geometry {
            // It shows nothing, and an LWPOLYLINE must have a vertex.
            Geometry::Polyline(Polyline { vertices }) | Geometry::Path(Path { vertices, .. })
                if vertices.is_empty() =>
            {
                return Ok(());
            }
            Geometry::Polyline(_) | Geometry::Path(_) => ("LWPOLYLINE", "AcDbPolyline"),
            Geometry::Circle(_) => ("CIRCLE", "AcDbCircle"),
            Geometry::Instance(instance) if Affine::of(instance).determinant() == 0.0 => {
                self.report.loss("dxf.zero-scale", "an instance with a scale of 0 was left out");
                return Ok(());
            }
            Geometry::Instance(Instance { array: Some(_), .. }) => ("INSERT", "AcDbMInsertBlock"),
            Geometry::Instance(_) => ("INSERT", "AcDbBlockReference"),
            Geometry::Text(_) => ("TEXT", "AcDbText"),
        };
        let handle = self.new_handle();
        self.begin(kind, handle, owner)?;
        let layer = &self.layers[entity.layer.index()];
        write!(self.out, "100\nAcDbEntity\n  8\n{layer}\n100\n{class}\n")?;
        match &entity.geometry {
            Geometry::Polyline(polyline) => self.vertices(&polyline.vertices, true, 0.0),
            // An outline would turn arcs into chords, so a curved path keeps its width.
            Geometry::Path(path) => {
                match path.outline(None).filter(|_| !entity.geometry.is_curved()) {
                    Some(outline) => self.vertices(&outline.vertices, true, 0.0),
                    None => self.vertices(&path.vertices, path.closed, path.width),
                }
            }
            Geometry::Circle(circle) => {
                self.point(10, &[circle.center[0], circle.center[1], circle.z])?;
                self.number(40, circle.radius.abs())
            }
            Geometry::Instance(instance) => self.insert(instance),
            Geometry::Text(text) => {
                self.point(10, &[text.position[0], text.position[1], 0.0])?;
                self.number(40, if text.height > 0.0 { text.height } else { 1.0 })?;
                let coded = labels::with_codes(&text.text, self.report);
                self.group(1, coded)?;
                self.number(50, degrees(text.rotation))?;
                self.group(100, class)
            }
        }
    }

    fn vertices(&mut self, vertices: &[Vertex], closed: bool, width: f64) -> Result<()> {
        self.group(90, vertices.len())?;
        self.group(70, u8::from(closed))?;
        let elevation = vertices.first().map_or(0.0, |first| first.z);
        for (code, value) in [(43, width), (38, elevation)] {
            if value != 0.0 {
                self.number(code, value)?;
            }
        }
        if vertices.iter().any(|vertex| vertex.z != elevation) {
            self.report
                .loss("dxf.heights", "the vertices of a polyline all got the height of its first");
        }
        for vertex in vertices {
            self.point(10, &vertex.point)?;
            if vertex.bulge != 0.0 {
                self.number(42, vertex.bulge)?;
            }
        }
        Ok(())
    }

    fn insert(&mut self, instance: &Instance) -> Result<()> {
        write!(self.out, "  2\n{}\n", self.blocks[instance.block.index()])?;
        self.point(10, &[instance.position[0], instance.position[1], instance.z])?;
        let [x, y] = instance.scale;
        let angle = degrees(instance.rotation);
        for (code, value, default) in
            [(41, x, 1.0), (42, y, 1.0), (43, x.abs(), 1.0), (50, angle, 0.0)]
        {
            if value != default {
                self.number(code, value)?;
            }
        }
        if let (Some(array), Some([columns, rows])) = (&instance.array, spacing(instance)) {
            self.group(70, array.counts[0])?;
            self.group(71, array.counts[1])?;
            self.number(44, columns)?;
            self.number(45, rows)?;
        }
        Ok(())
    }

    fn objects(&mut self) -> Result<()> {
        self.section("OBJECTS")?;
        let root = [("ACAD_GROUP", GROUPS), ("ACAD_PLOTSTYLENAME", PLOT_STYLES)];
        for (kind, handle, owner, entries) in [
            ("DICTIONARY", ROOT, 0, &root[..]),
            ("DICTIONARY", GROUPS, ROOT, &[]),
            ("ACDBDICTIONARYWDFLT", PLOT_STYLES, ROOT, &[("Normal", NORMAL_STYLE)]),
        ] {
            self.begin(kind, handle, owner)?;
            self.groups(&[(100, "AcDbDictionary"), (281, "1")])?;
            for &(name, entry) in entries {
                self.group(3, name)?;
                self.handle(350, entry)?;
            }
        }
        self.group(100, "AcDbDictionaryWithDefault")?;
        self.handle(340, NORMAL_STYLE)?;
        self.begin("ACDBPLACEHOLDER", NORMAL_STYLE, PLOT_STYLES)?;
        self.group(0, "ENDSEC")
    }
}
