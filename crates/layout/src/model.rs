//! The types that make up a layout.

use std::ops::{Index, IndexMut};

use facetry_scene::Unit;
use serde::Serialize;

/// x and y.
pub type Point = [f64; 2];

/// Shapes on layers, with blocks for whatever is placed more than once.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Layout {
    /// The unit of all lengths, if known.
    #[serde(serialize_with = "metres")]
    pub unit: Option<Unit>,
    /// The step of the grid that the source stored its coordinates on, if it had one.
    pub grid: Option<f64>,
    /// All layers.
    pub layers: Vec<Layer>,
    /// All blocks, in any order.
    pub blocks: Vec<Block>,
    /// What is placed in the world.
    pub entities: Vec<Entity>,
}

fn metres<S: serde::Serializer>(unit: &Option<Unit>, to: S) -> Result<S::Ok, S::Error> {
    unit.map(Unit::metres).serialize(to)
}

/// The place of a [`Layer`] in its [`Layout`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct LayerId(pub u32);

/// The place of a [`Block`] in its [`Layout`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct BlockId(pub u32);

/// A mask, or any other layer of a drawing.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Layer {
    /// The name. Letter case does not tell layers apart.
    pub name: String,
    /// Red, green and blue, if the file gives them.
    pub color: Option<[u8; 3]>,
    /// The layer and data type in GDSII, if known.
    pub numbers: Option<[u16; 2]>,
}

/// A group of entities that is defined once and placed by [`Instance`]s: a cell, in GDSII.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Block {
    /// The name.
    pub name: String,
    /// The contents, about the origin (0, 0).
    pub entities: Vec<Entity>,
}

/// A shape or an instance, on a layer.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Entity {
    /// The layer. Within a block, [`Layer::INHERITED`] stands for the layer of the instance.
    pub layer: LayerId,
    /// What it is.
    #[serde(flatten)]
    pub geometry: Geometry,
}

/// The kinds of [`Entity`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Geometry {
    /// A filled outline.
    Polyline(Polyline),
    /// A disc.
    Circle(Circle),
    /// A placed block.
    Instance(Instance),
    /// A line, perhaps with a width.
    Path(Path),
    /// A label, which covers nothing.
    Text(Text),
}

/// A corner, and the shape of the edge that leaves it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Vertex {
    /// The position.
    pub point: Point,
    /// The height, which is kept but has no effect.
    pub z: f64,
    /// The tangent of a quarter of the arc to the next vertex, counter-clockwise; 0 if straight.
    pub bulge: f64,
}

/// A closed outline, filled whichever way it winds. The last vertex leads to the first.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Polyline {
    /// The corners.
    pub vertices: Vec<Vertex>,
}

/// A disc.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Circle {
    /// The centre.
    pub center: Point,
    /// The height, which is kept but has no effect.
    pub z: f64,
    /// The radius.
    pub radius: f64,
}

/// A block that is scaled, then turned, then moved.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Instance {
    /// What is placed.
    pub block: BlockId,
    /// Where its origin goes.
    pub position: Point,
    /// The height, which is kept but has no effect.
    pub z: f64,
    /// The factors along the block's x and y. A negative one mirrors.
    pub scale: [f64; 2],
    /// Radians, counter-clockwise.
    pub rotation: f64,
    /// The grid of copies, if there is more than one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub array: Option<Box<Array>>,
}

/// Copies of an [`Instance`] in columns and rows.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Array {
    /// The number of columns and of rows.
    pub counts: [u32; 2],
    /// The offsets to the next column and row. The instance's scale and rotation do not apply.
    pub steps: [Point; 2],
}

/// A line through vertices. It covers an area only if it has a width.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Path {
    /// The centre line.
    pub vertices: Vec<Vertex>,
    /// Whether the last vertex leads to the first.
    pub closed: bool,
    /// The width.
    pub width: f64,
    /// How it ends, if it is open.
    pub ends: Ends,
}

/// The ends of a [`Path`].
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Ends {
    /// Square, at the end vertices.
    #[default]
    Flush,
    /// Half circles about the end vertices.
    Round,
    /// Square, this far past the first and the last vertex.
    Extended([f64; 2]),
}

/// A label.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Text {
    /// What it says.
    pub text: String,
    /// Where it starts.
    pub position: Point,
    /// The height of its letters.
    pub height: f64,
    /// Radians, counter-clockwise.
    pub rotation: f64,
}

macro_rules! array {
    ($id:ident, $item:ident, $field:ident) => {
        impl $id {
            /// The place as an array index.
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl Index<$id> for Layout {
            type Output = $item;

            fn index(&self, id: $id) -> &$item {
                &self.$field[id.index()]
            }
        }

        impl IndexMut<$id> for Layout {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.index()]
            }
        }
    };
}

array!(LayerId, Layer, layers);
array!(BlockId, Block, blocks);

macro_rules! geometry_from {
    ($($kind:ident)+) => {$(
        impl From<$kind> for Geometry {
            fn from(item: $kind) -> Self {
                Self::$kind(item)
            }
        }
    )+};
}

geometry_from!(Polyline Circle Instance Path Text);

impl Layout {
    /// The layer of this name in any letter case, which is added if there is none.
    pub fn layer(&mut self, name: &str) -> LayerId {
        self.find_layer(name).unwrap_or_else(|| self.add_layer(Layer::named(name)))
    }

    /// The layer of this name, in any letter case.
    pub fn find_layer(&self, name: &str) -> Option<LayerId> {
        let wanted = name.to_uppercase();
        let found = self.layers.iter().position(|layer| layer.name.to_uppercase() == wanted);
        found.map(|index| LayerId(index as u32))
    }

    /// Adds a layer, and gives its id.
    pub fn add_layer(&mut self, layer: Layer) -> LayerId {
        self.layers.push(layer);
        LayerId(self.layers.len() as u32 - 1)
    }

    /// Adds a block, and gives its id.
    pub fn add_block(&mut self, block: Block) -> BlockId {
        self.blocks.push(block);
        BlockId(self.blocks.len() as u32 - 1)
    }

    /// The colour to draw a layer in: its own, or one that sets it apart from its neighbours.
    pub fn color_of(&self, id: LayerId) -> [u8; 3] {
        const PALETTE: [u32; 10] = [
            0x4E79A7, 0xF28E2B, 0x59A14F, 0xE15759, 0xB07AA1, 0x76B7B2, 0xEDC948, 0xFF9DA7,
            0x9C755F, 0x79706E,
        ];
        let [_, spare @ ..] = PALETTE[id.index() % PALETTE.len()].to_be_bytes();
        // Drawings are made on black, and would vanish on white.
        self[id].color.filter(|color| color.iter().any(|&part| part < 230)).unwrap_or(spare)
    }

    /// The entities of each block, and then of the world.
    pub(crate) fn lists(&self) -> impl Iterator<Item = &Vec<Entity>> {
        self.blocks.iter().map(|block| &block.entities).chain([&self.entities])
    }

    pub(crate) fn lists_mut(&mut self) -> impl Iterator<Item = &mut Vec<Entity>> {
        self.blocks.iter_mut().map(|block| &mut block.entities).chain([&mut self.entities])
    }
}

impl Layer {
    /// The name of the layer whose entities, within a block, take the layer of the instance.
    pub const INHERITED: &str = "0";

    /// A layer with only a name.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }
}

impl Block {
    /// An empty block.
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), entities: Vec::new() }
    }
}

impl Entity {
    /// A shape or an instance, on a layer.
    pub fn new(layer: LayerId, geometry: impl Into<Geometry>) -> Self {
        Self { layer, geometry: geometry.into() }
    }

    /// The instance, if it is one.
    pub fn instance(&self) -> Option<&Instance> {
        match &self.geometry {
            Geometry::Instance(instance) => Some(instance),
            _ => None,
        }
    }
}

impl Vertex {
    /// A vertex at height 0.
    pub fn new(point: Point, bulge: f64) -> Self {
        Self { point, z: 0.0, bulge }
    }
}

impl From<Point> for Vertex {
    fn from(point: Point) -> Self {
        Self::new(point, 0.0)
    }
}

impl Polyline {
    /// An outline through vertices or points.
    pub fn new(vertices: impl IntoIterator<Item = impl Into<Vertex>>) -> Self {
        Self { vertices: vertices.into_iter().map(Into::into).collect() }
    }

    /// The rectangle with these opposite corners.
    pub fn rectangle([left, bottom]: Point, [right, top]: Point) -> Self {
        Self::new([[left, bottom], [right, bottom], [right, top], [left, top]])
    }
}

impl Circle {
    /// A disc at height 0.
    pub fn new(center: Point, radius: f64) -> Self {
        Self { center, z: 0.0, radius }
    }
}

impl Instance {
    /// A block that is only moved.
    pub fn new(block: BlockId, position: Point) -> Self {
        Self { block, position, z: 0.0, scale: [1.0; 2], rotation: 0.0, array: None }
    }

    /// How many times it places its block.
    pub fn copies(&self) -> u64 {
        self.array.as_ref().map_or(1, |array| array.counts.map(u64::from).iter().product())
    }

    /// The position of each copy, row by row.
    pub(crate) fn positions(&self) -> impl Iterator<Item = Point> + use<> {
        let Array { counts, steps } = self.array_or_single();
        let start = self.position;
        (0..self.copies()).map(move |copy| {
            let columns = u64::from(counts[0]);
            let (column, row) = ((copy % columns) as f64, (copy / columns) as f64);
            [0, 1].map(|axis| start[axis] + column * steps[0][axis] + row * steps[1][axis])
        })
    }

    pub(crate) fn array_or_single(&self) -> Array {
        self.array.as_deref().copied().unwrap_or(Array::new([1; 2], [[0.0; 2]; 2]))
    }
}

impl Array {
    /// Columns and rows, with the offset to the next of each.
    pub fn new(counts: [u32; 2], steps: [Point; 2]) -> Self {
        Self { counts, steps }
    }
}

impl Path {
    /// An open path with flush ends, through vertices or points.
    pub fn new(vertices: impl IntoIterator<Item = impl Into<Vertex>>, width: f64) -> Self {
        Self { vertices: vertices.into_iter().map(Into::into).collect(), width, ..Self::default() }
    }
}

impl Text {
    /// A level label.
    pub fn new(text: impl Into<String>, position: Point, height: f64) -> Self {
        Self { text: text.into(), position, height, rotation: 0.0 }
    }
}
