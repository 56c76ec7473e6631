//! The entities of a PMI manager (11.2.1 to 11.2.6).

use facetry_base::Result;
use serde::Serialize;

use super::Layout;
use crate::fields::Fields;

/// What every drawn entity starts with (11.2.6.1.1).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Base {
    /// The name.
    pub(super) label: i32,
    pub(super) frame_flag: u8,
    /// The origin, and a point on the x and on the y axis.
    pub(super) frame: [[f32; 3]; 3],
    pub(super) text_height: f32,
    pub(super) is_valid: u8,
}

impl Base {
    fn fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        io.field(&mut self.label)?;
        io.field(&mut self.frame_flag)?;
        if self.frame_flag != 0 {
            io.field(&mut self.frame)?;
        }
        io.field(&mut self.text_height)?;
        if layout.version > 4 { io.field(&mut self.is_valid) } else { Ok(()) }
    }
}

/// One run of text (11.2.6.1.2).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Text {
    pub(super) string: i32,
    pub(super) font: i32,
    reserved: (i32, f32),
    /// The origin, the lower right corner and the upper left one.
    pub(super) corners: [[f32; 2]; 3],
    /// Where each stroke starts among the points, and where the last ends.
    pub(super) indices: Vec<u16>,
    pub(super) coordinates: Vec<f32>,
}

impl Text {
    fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.field(&mut self.string)?;
        io.field(&mut self.font)?;
        io.field(&mut self.reserved.0)?;
        io.field(&mut self.reserved.1)?;
        io.field(&mut self.corners)?;
        io.list(&mut self.indices)?;
        if io.major() > 9 || !self.indices.is_empty() {
            io.list(&mut self.coordinates)?;
        }
        Ok(())
    }
}

/// An entity that lies in a plane (PMI 2D data, 11.2.6.1).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Flat {
    #[serde(flatten)]
    pub(super) base: Base,
    pub(super) texts: Vec<Text>,
    /// Where each polyline starts among the points, and where the last ends.
    pub(super) indices: Vec<u32>,
    pub(super) types: Vec<i16>,
    pub(super) widths: Vec<i16>,
    pub(super) coordinates: Vec<f32>,
}

impl Flat {
    pub(super) const LEAST_SIZE: usize = 21;

    pub(super) fn list(all: &mut Vec<Self>, layout: Layout, io: &mut impl Fields) -> Result<()> {
        io.records(all, Self::LEAST_SIZE, |entity, io| entity.fields(layout, io))
    }

    pub(super) fn fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        self.base.fields(layout, io)?;
        io.records(&mut self.texts, 44, Text::fields)?;
        if io.major() > 9 {
            io.list(&mut self.indices)?;
        } else {
            let mut short: Vec<u16> = self.indices.iter().map(|&index| index as u16).collect();
            io.list(&mut short)?;
            self.indices = short.into_iter().map(u32::from).collect();
        }
        if layout.version > 4 {
            io.list(&mut self.types)?;
        }
        if io.major() > 9 {
            io.list(&mut self.widths)?;
        }
        io.list(&mut self.coordinates)
    }
}

/// A spot weld, a measurement point or reference geometry of 8.x and 9.x (PMI 3D data).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Solid {
    #[serde(flatten)]
    pub(super) base: Base,
    pub(super) string: i32,
    dimensionality: i16,
    pub(super) indices: Vec<u16>,
    pub(super) coordinates: Vec<f32>,
    /// Its point, and three directions.
    pub(super) placement: Option<[[f32; 3]; 4]>,
    reserved: Option<i32>,
}

impl Solid {
    pub(super) fn list(
        all: &mut Vec<Self>,
        layout: Layout,
        [is_placed, has_reserved]: [bool; 2],
        io: &mut impl Fields,
    ) -> Result<()> {
        io.records(all, 23, |entity, io| {
            entity.base.fields(layout, io)?;
            io.field(&mut entity.string)?;
            io.field(&mut entity.dimensionality)?;
            io.list(&mut entity.indices)?;
            io.list(&mut entity.coordinates)?;
            if is_placed {
                io.field(entity.placement.get_or_insert_default())?;
            }
            if has_reserved { io.field(entity.reserved.get_or_insert_default()) } else { Ok(()) }
        })
    }
}

/// Keys and values, each with a flag that hides it (11.2.5.1).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Properties(pub(super) Vec<[(String, u32); 2]>);

impl Properties {
    pub(super) fn fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        io.records(&mut self.0, 8, |pair, io| {
            for (text, hidden) in pair {
                io.text(text)?;
                match (layout.version > 6, layout.has_wide_flags) {
                    (true, true) => io.field(hidden)?,
                    (true, false) => *hidden = io.derived(*hidden as u8)?.into(),
                    (false, _) => {}
                }
            }
            Ok(())
        })
    }
}

/// An entity of any kind, which its properties describe (11.2.6).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Generic {
    #[serde(flatten)]
    pub(super) flat: Flat,
    pub(super) properties: Properties,
    /// Of its type, and of that type's parent.
    pub(super) type_names: [i32; 2],
    /// Its own and its parent's, from table 60.
    pub(super) entity_types: [u16; 2],
    pub(super) flags: u16,
}

impl Generic {
    pub(super) fn fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        self.flat.fields(layout, io)?;
        self.properties.fields(layout, io)?;
        io.field(&mut self.type_names)?;
        io.field(&mut self.entity_types)?;
        if layout.version > 6 { io.field(&mut self.flags) } else { Ok(()) }
    }
}

/// A saved view (11.2.5).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct ModelView {
    pub(super) eye_direction: [f32; 3],
    /// Degrees about `eye_direction`.
    pub(super) angle: f32,
    pub(super) eye_position: [f32; 3],
    pub(super) target_point: [f32; 3],
    pub(super) view_angle: [f32; 3],
    pub(super) viewport_diameter: f32,
    pub(super) reserved: (f32, i32),
    pub(super) is_active: i32,
    pub(super) id: i32,
    pub(super) name: i32,
    pub(super) properties: Properties,
}

impl ModelView {
    pub(super) fn fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        io.field(&mut self.eye_direction)?;
        io.field(&mut self.angle)?;
        io.field(&mut self.eye_position)?;
        io.field(&mut self.target_point)?;
        io.field(&mut self.view_angle)?;
        io.field(&mut self.viewport_diameter)?;
        io.field(&mut self.reserved.0)?;
        io.field(&mut self.reserved.1)?;
        io.field(&mut self.is_active)?;
        io.field(&mut self.id)?;
        io.field(&mut self.name)?;
        if io.major() > 9 { self.properties.fields(layout, io) } else { Ok(()) }
    }
}

/// One end of an [`Association`] (table 55).
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
pub(super) struct End {
    /// A kind of entity, and its place among those or among the CAD tags.
    pub(super) data: u32,
    /// The name of the node that holds it, if that is another one.
    pub(super) owner: i32,
}

impl End {
    pub(super) const VIEW: u8 = 17;
    pub(super) const GENERIC: u8 = 18;
    pub(super) const INSTANCE: u8 = 21;

    pub(super) fn new(kind: u8, place: usize) -> Self {
        Self { data: u32::from(kind) << 24 | place as u32, owner: -1 }
    }

    pub(super) fn of_kind(self, kind: u8) -> Self {
        Self { data: self.data & !(0x7F << 24) | u32::from(kind) << 24, ..self }
    }

    pub(super) fn kind(self) -> u8 {
        (self.data >> 24 & 0x7F) as u8
    }

    pub(super) fn number(self) -> usize {
        self.data as usize & 0xFF_FFFF
    }

    pub(super) fn is_tag(self) -> bool {
        self.data >> 31 != 0
    }
}

/// A link between entities, views, faces and parts (11.2.2).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct Association {
    pub(super) source: End,
    pub(super) destination: End,
    /// From table 56.
    pub(super) reason: i32,
}

impl Association {
    pub(super) fn fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        let Self { source, destination, reason } = self;
        io.field(&mut source.data)?;
        if io.major() > 9 {
            io.field(&mut source.owner)?;
            io.field(reason)?;
            io.field(&mut destination.data)?;
            return io.field(&mut destination.owner);
        }
        io.field(&mut destination.data)?;
        io.field(reason)?;
        if layout.version < 6 {
            (source.owner, destination.owner) = (-1, -1);
            return Ok(());
        }
        io.field(&mut source.owner)?;
        io.field(&mut destination.owner)
    }
}

/// A named group of entities (11.2.1).
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct DesignGroup {
    name: i32,
    attributes: Vec<GroupAttribute>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
struct GroupAttribute {
    /// 1 for a whole number, 2 for any other, and 3 for a string.
    kind: i32,
    integer: i32,
    real: f64,
    label: i32,
    description: i32,
}

impl DesignGroup {
    pub(super) fn fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        io.field(&mut self.name)?;
        if layout.version < 3 {
            return Ok(());
        }
        io.records(&mut self.attributes, 12, |attribute, io| {
            io.field(&mut attribute.kind)?;
            match attribute.kind {
                1 | 3 => io.field(&mut attribute.integer)?,
                2 => io.field(&mut attribute.real)?,
                _ => {}
            }
            io.field(&mut attribute.label)?;
            io.field(&mut attribute.description)
        })
    }
}

/// A named frame of 8.x and 9.x.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(super) struct CoordinateSystem {
    pub(super) name: i32,
    frame: [[f32; 3]; 3],
}

impl CoordinateSystem {
    pub(super) fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        io.field(&mut self.name)?;
        io.field(&mut self.frame)
    }
}
