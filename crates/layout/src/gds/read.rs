//! From records to a layout.

use std::collections::HashMap;

use facetry_base::{ByteOrder, Cursor, Error, Job, Report, Result, invalid};
use facetry_scene::Unit;

use super::record::*;
use super::{NAME_PROPERTY, TOP_CELL, only_places_top_cells};
use crate::affine::minus;
use crate::graph::instances;
use crate::{
    Array, Block, BlockId, Ends, Entity, Geometry, Instance, Layer, LayerId, Layout, Nesting, Path,
    Point, Polyline, Text,
};

/// KLayout keeps the parameters of its library cells in this one, which is no part of the design.
const CONTEXT_CELL: &str = "$$$CONTEXT_INFO$$$";

/// Reads a stream, in its user units. The cells that no other cell places make up the world.
pub fn read(bytes: &[u8], job: &Job, report: &mut Report) -> Result<Layout> {
    if !super::detect(bytes) {
        return Err(invalid!("this is not a GDSII stream: it has no HEADER record").at_byte(0));
    }
    let mut reader = Reader {
        cursor: Cursor::new(bytes, ByteOrder::Big),
        layout: Layout::default(),
        steps_per_unit: 1000.0,
        cell_ids: HashMap::new(),
        definitions: Vec::new(),
        layer_ids: HashMap::new(),
        instance_layer: None,
        nesting: Nesting::default(),
        points: Vec::new(),
        job,
        report,
    };
    if let Err(error) = reader.library() {
        job.tolerate(error, "gds.damaged", reader.report)?;
    }
    reader.finish()
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    layout: Layout,
    steps_per_unit: f64,
    cell_ids: HashMap<String, BlockId>,
    /// Where each cell is defined, if it is.
    definitions: Vec<Option<usize>>,
    layer_ids: HashMap<[u16; 2], LayerId>,
    instance_layer: Option<LayerId>,
    nesting: Nesting,
    /// The coordinates of the current element.
    points: Vec<Point>,
    job: &'a Job,
    report: &'a mut Report,
}

/// The records of one element, but for its coordinates.
#[derive(Default)]
struct Fields {
    numbers: [u16; 2],
    cell: Option<BlockId>,
    width: f64,
    path_type: u16,
    extensions: [f64; 2],
    flags: u16,
    presentation: u16,
    magnification: Option<f64>,
    degrees: f64,
    counts: [u16; 2],
    text: String,
    layer_name: Option<String>,
    has_properties: bool,
}

impl Reader<'_> {
    fn library(&mut self) -> Result<()> {
        let mut cell = None;
        loop {
            let record = Record::read(&mut self.cursor)?;
            match (record.kind, cell) {
                (ENDLIB, None) => return Ok(()),
                (ENDLIB | BGNSTR | STRNAME, Some(_)) => {
                    return Err(record.error("a cell lacks its ENDSTR"));
                }
                (UNITS, _) => self.units(&record)?,
                (STRNAME, None) => cell = Some(self.define(&record)?),
                (ENDSTR, _) => cell = None,
                (BOUNDARY | PATH | SREF | AREF | TEXT | NODE | BOX, Some(cell)) => {
                    let fields = self.fields()?;
                    if self.layout[cell].name != CONTEXT_CELL
                        && let Some(entity) = self.element(&record, fields)?
                    {
                        self.job.charge(entity.memory_size())?;
                        self.nesting.add(Some(cell), &entity, self.job)?;
                        self.layout[cell].entities.push(entity);
                    }
                }
                (BOUNDARY | PATH | SREF | AREF | TEXT | NODE | BOX, None) => {
                    return Err(record.error("an element lies outside every cell"));
                }
                (XY | ENDEL, _) => return Err(record.error("an element lacks its first record")),
                _ => {}
            }
        }
    }

    fn units(&mut self, record: &Record) -> Result<()> {
        let [in_user_units, in_metres] = record.value::<[u64; 2]>()?.map(decode_real);
        let unit = Unit::from_metres(without_noise(in_metres / in_user_units));
        if unit.is_none() || in_user_units <= 0.0 {
            return Err(record.error("the units are not positive"));
        }
        self.steps_per_unit = without_noise(1.0 / in_user_units);
        (self.layout.unit, self.layout.grid) = (unit, Some(1.0 / self.steps_per_unit));
        Ok(())
    }

    fn cell(&mut self, name: &str) -> BlockId {
        self.cell_ids.get(name).copied().unwrap_or_else(|| {
            let id = self.layout.add_block(Block::named(name));
            self.cell_ids.insert(name.into(), id);
            self.definitions.push(None);
            id
        })
    }

    fn define(&mut self, record: &Record) -> Result<BlockId> {
        self.job.advance(0)?;
        let id = self.cell(&record.text());
        if self.definitions[id.index()].replace(record.offset).is_some() {
            let message = format!("cell {:?} is defined twice; the last one counts", record.text());
            self.report.loss("gds.duplicate-cell", message).at_byte(record.offset);
            self.layout[id].entities.clear();
        }
        Ok(id)
    }

    fn fields(&mut self) -> Result<Fields> {
        let (mut fields, mut attribute) = (Fields::default(), 0);
        let steps_per_unit = self.steps_per_unit;
        let length = |steps: i32| f64::from(steps) / steps_per_unit;
        self.points.clear();
        loop {
            let record = Record::read(&mut self.cursor)?;
            match record.kind {
                ENDEL => return Ok(fields),
                LAYER => fields.numbers[0] = record.value()?,
                DATATYPE | TEXTTYPE | BOXTYPE => fields.numbers[1] = record.value()?,
                // A long outline may go on in further records.
                XY => {
                    let pairs = record.data.as_chunks().0.as_chunks::<2>().0.iter();
                    self.points.extend(pairs.map(|pair| pair.map(i32::from_be_bytes).map(length)));
                }
                SNAME => fields.cell = Some(self.cell(&record.text())),
                WIDTH => fields.width = length(record.value()?),
                PATHTYPE => fields.path_type = record.value()?,
                BGNEXTN => fields.extensions[0] = length(record.value()?),
                ENDEXTN => fields.extensions[1] = length(record.value()?),
                PRESENTATION => fields.presentation = record.value()?,
                STRANS => fields.flags = record.value()?,
                MAG => fields.magnification = Some(decode_real(record.value()?)),
                ANGLE => fields.degrees = decode_real(record.value()?),
                COLROW => fields.counts = record.value()?,
                STRING => fields.text = record.text().into_owned(),
                PROPATTR => attribute = record.value()?,
                PROPVALUE => match record.text().strip_prefix(NAME_PROPERTY.1) {
                    Some(name) if attribute == NAME_PROPERTY.0 => {
                        fields.layer_name = Some(name.into())
                    }
                    _ => fields.has_properties = true,
                },
                ENDLIB | BGNSTR | ENDSTR | BOUNDARY | PATH | SREF | AREF | TEXT | NODE | BOX => {
                    return Err(record.error("the element before this record lacks its ENDEL"));
                }
                _ => {}
            }
        }
    }

    fn element(&mut self, start: &Record, mut fields: Fields) -> Result<Option<Entity>> {
        let mut lose =
            |code, message: &str| _ = self.report.loss(code, message).at_byte(start.offset);
        if fields.has_properties {
            lose("gds.properties-dropped", "the properties of an element were left out");
        }
        if start.kind == NODE {
            lose("gds.node-dropped", "a NODE, which marks an electrical net, was left out");
            return Ok(None);
        }
        let Some(&position) = self.points.first() else {
            lose("gds.empty-element", "an element without coordinates was left out");
            return Ok(None);
        };
        let (size, rotation) = (fields.magnification.unwrap_or(1.0), fields.degrees.to_radians());
        let geometry: Geometry = match start.kind {
            SREF | AREF => {
                if fields.flags & 0b110 != 0 {
                    lose("gds.absolute", "an absolute magnification or angle is read as relative");
                }
                let cell = fields.cell.ok_or_else(|| start.error("a reference names no cell"))?;
                let mut instance = Instance { rotation, ..Instance::new(cell, position) };
                instance.scale = [size, if fields.flags & REFLECTED != 0 { -size } else { size }];
                if start.kind == AREF {
                    instance.array = Some(Box::new(self.array(start, fields.counts)?));
                }
                return Ok(Some(Entity::new(self.instance_layer(), instance)));
            }
            PATH => {
                let mut path = Path::new(self.points.iter().copied(), fields.width.abs());
                path.ends = match fields.path_type {
                    1 => Ends::Round,
                    2 => Ends::Extended([path.width / 2.0; 2]),
                    4 => Ends::Extended(fields.extensions),
                    _ => Ends::Flush,
                };
                if fields.width < 0.0 {
                    lose(
                        "gds.absolute",
                        "an absolute width is read as one that scales with its cell",
                    );
                }
                path.into()
            }
            TEXT => {
                if fields.presentation & ALIGNMENT != BOTTOM_LEFT || fields.flags & REFLECTED != 0 {
                    let message = "a text keeps its position, but not its alignment or mirroring";
                    self.report.note("gds.text-aligned", message).at_byte(start.offset);
                }
                Text { rotation, ..Text::new(std::mem::take(&mut fields.text), position, size) }
                    .into()
            }
            _ => {
                let repeats_first = self.points.len() > 1 && self.points.last() == Some(&position);
                let count = self.points.len() - usize::from(repeats_first);
                Polyline::new(self.points[..count].iter().copied()).into()
            }
        };
        let numbers @ [layer, data_type] = fields.numbers;
        let name = fields.layer_name;
        if name.as_deref() == Some(Layer::INHERITED) && !self.layer_ids.contains_key(&numbers) {
            let shared = self.instance_layer();
            self.layout[shared].numbers = Some(numbers);
            self.layer_ids.insert(numbers, shared);
        }
        let id = *self.layer_ids.entry(numbers).or_insert_with(|| {
            let named = Layer::named(format!("L{layer}D{data_type}"));
            self.layout.add_layer(Layer { numbers: Some(numbers), ..named })
        });
        if let Some(name) = name.filter(|name| name != Layer::INHERITED) {
            self.layout[id].name = name;
        }
        Ok(Some(Entity { layer: id, geometry }))
    }

    fn array(&self, start: &Record, counts: [u16; 2]) -> Result<Array> {
        match (&self.points[..], counts) {
            (&[origin, past_columns, past_rows, ..], [1..=u16::MAX, 1..=u16::MAX]) => {
                let step = |past: Point, count: u16| {
                    let steps =
                        minus(past, origin).map(|span| (span * self.steps_per_unit).round());
                    steps.map(|steps| steps / f64::from(count) / self.steps_per_unit)
                };
                let steps = [step(past_columns, counts[0]), step(past_rows, counts[1])];
                Ok(Array::new(counts.map(u32::from), steps))
            }
            _ => Err(start.error("an array needs three points, a column and a row")),
        }
    }

    /// References have no layer in GDSII.
    fn instance_layer(&mut self) -> LayerId {
        let add = || self.layout.add_layer(Layer::named(Layer::INHERITED));
        *self.instance_layer.get_or_insert_with(add)
    }

    fn finish(mut self) -> Result<Layout> {
        if let Some((cycle, cause)) = self.layout.find_cycle() {
            return Err(
                Error::invalid(cause).at_byte(self.definitions[cycle[0].index()].unwrap_or(0))
            );
        }
        let mut referenced = vec![false; self.layout.blocks.len()];
        for instance in self.layout.lists().flat_map(|list| instances(list)) {
            referenced[instance.block.index()] = true;
        }
        let mut keep = Vec::new();
        for (index, block) in self.layout.blocks.iter().enumerate() {
            let is_defined = self.definitions[index].is_some();
            if !is_defined && referenced[index] {
                let message = format!("cell {:?} is placed, but is not in this file", block.name);
                self.report.loss("gds.missing-cell", message);
            }
            keep.push(is_defined && block.name != CONTEXT_CELL);
        }
        let tops = (0..keep.len()).filter(|&index| keep[index] && !referenced[index]);
        let tops: Vec<BlockId> = tops.map(|index| BlockId(index as u32)).collect();
        match tops[..] {
            [top]
                if self.layout[top].name == TOP_CELL
                    && !only_places_top_cells(&self.layout[top].entities) =>
            {
                self.layout.entities = std::mem::take(&mut self.layout[top].entities);
                keep[top.index()] = false;
            }
            _ => {
                for top in tops {
                    let entity = Entity::new(self.instance_layer(), Instance::new(top, [0.0; 2]));
                    self.layout.entities.push(entity);
                }
            }
        }
        self.layout.retain_blocks(&keep);
        self.layout.check(self.job)?;
        Ok(self.layout)
    }
}
