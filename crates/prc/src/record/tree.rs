//! The product structure: the model, its occurrences and their parts (8.3).

use facetry_base::Result;
use serde::Serialize;

use super::{
    Base, EntityReference, Extra, FileIdentifier, Filter, GraphicsBase, Index, Item, Location,
    Markups, SceneDisplayParameters, UniqueId, UserData, View,
};
use crate::stream::{Reader, Writer, entity, record};

/// The section that ties the file structures together.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Model {
    /// Its name and attributes.
    pub base: Base,
    /// Whether the unit came from a CAD system, and so can be trusted.
    pub unit_from_cad: bool,
    /// Millimetres in the unit. Against Table 36, it is always there.
    pub unit: f64,
    /// The occurrences at the top.
    pub roots: Vec<Root>,
    /// The order in memory of each file structure.
    pub structure_order: Vec<u32>,
    /// The fields that the file's schema adds.
    #[serde(skip_serializing_if = "Extra::is_empty")]
    pub extra: Extra<301>,
    /// The private data of the program that wrote it.
    #[serde(skip_serializing_if = "UserData::is_empty")]
    pub user_data: UserData,
}

impl Model {
    const TAG: u32 = 301;

    pub(crate) fn read(reader: &mut Reader, structure_count: usize) -> Result<Self> {
        reader.tag(Self::TAG, "Model")?;
        Ok(Self {
            base: reader.read()?,
            unit_from_cad: reader.read()?,
            unit: reader.read()?,
            roots: reader.read()?,
            structure_order: reader.repeat(structure_count, Reader::unsigned)?,
            extra: reader.read()?,
            user_data: reader.read()?,
        })
    }

    pub(crate) fn write(&self, writer: &mut Writer, structure_count: usize) {
        writer.unsigned(Self::TAG);
        writer.write(&self.base);
        writer.write(&self.unit_from_cad);
        writer.write(&self.unit);
        writer.write(&self.roots);
        for structure in 0..structure_count {
            writer.unsigned(self.structure_order.get(structure).map_or(structure as u32, |&n| n));
        }
        writer.write(&self.extra);
        writer.write(&self.user_data);
    }
}

record! {
    /// An occurrence at the top of the model (ProductOccurrenceReference).
    pub struct Root {
        /// The file structure that holds it.
        structure: UniqueId,
        /// The place in [`Tree::occurrences`].
        occurrence: Index,
        /// Whether it is the configuration in use.
        is_active: bool,
    }

    /// An occurrence, perhaps in another file structure.
    #[derive(Copy)]
    pub struct OccurrenceLink {
        /// The place in [`Tree::occurrences`].
        occurrence: Index,
        /// The file structure that holds it.
        structure: FileIdentifier => when |it| it.occurrence != Index::NONE,
    }
}

entity! {
    /// The tree section.
    pub struct Tree = 304 + user_data {
        /// Its name and attributes.
        base: Base,
        /// The parts.
        parts: Vec<Part>,
        /// The occurrences, each after those that it refers to.
        occurrences: Vec<Occurrence>,
        /// The root, and the next free id.
        internal: StructureData,
    }

    /// What a file structure says of itself (PRC_TYPE_ASM_FileStructure).
    pub struct StructureData = 302 {
        /// Its name and attributes.
        base: Base,
        /// A unique id above all that are in use.
        next_available_id: u32,
        /// The place of its root in [`Tree::occurrences`].
        root: Index,
    }

    /// A node of the product structure. Table 35 has its type wrong.
    pub struct Occurrence = 310 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// The place in [`Tree::parts`].
        part: Index,
        /// The occurrence that gives it the part, children and location which it lacks.
        prototype: OccurrenceLink,
        /// One more child, from another CAD system.
        external_data: OccurrenceLink,
        /// Places in [`Tree::occurrences`], from 0.
        children: Vec<u32>,
        /// 1 if it is suppressed.
        behavior: u8,
        /// Whether the unit came from a CAD system, and so can be trusted.
        unit_from_cad: bool,
        /// Millimetres in the unit.
        unit: f64,
        /// The bits of Table 63.
        flags: u8,
        /// Whether its CAD file could be loaded (Table 64).
        load_status: i32,
        /// Where it lies in its parent.
        location: Option<Location>,
        /// Changes to the look and place of things below it.
        references: Vec<EntityReference>,
        /// Its markups.
        markups: Markups,
        /// Its saved views.
        views: Vec<View>,
        /// What it takes from its prototype.
        entity_filter: Option<Box<Filter>>,
        /// Choices of what is shown, of which one may be active.
        display_filters: Vec<Filter>,
        /// Lights and cameras.
        display_parameters: Vec<SceneDisplayParameters>,
    }

    /// The geometry of a part (PartDefinition). Table 35 has its type wrong.
    pub struct Part = 311 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// The least and the greatest corner, often left unset.
        bounding_box: [[f64; 3]; 2],
        /// Its bodies, curves and points.
        items: Vec<Item>,
        /// Its markups.
        markups: Markups,
        /// Its saved views.
        views: Vec<View>,
    }
}

impl Tree {
    /// The items of all parts, and the members of all sets among them.
    pub fn items(&self) -> impl Iterator<Item = &Item> {
        let mut waiting: Vec<_> = self.parts.iter().rev().map(|part| part.items.iter()).collect();
        std::iter::from_fn(move || {
            loop {
                if let Some(item) = waiting.last_mut()?.next() {
                    waiting.push(item.members().iter());
                    return Some(item);
                }
                waiting.pop();
            }
        })
    }

    /// The markups of each part and each occurrence.
    pub(crate) fn markups(&self) -> impl Iterator<Item = &Markups> {
        let of_parts = self.parts.iter().map(|part| &part.markups);
        of_parts.chain(self.occurrences.iter().map(|occurrence| &occurrence.markups))
    }

    /// The views of all parts and occurrences.
    pub fn views(&self) -> impl Iterator<Item = &View> {
        let of_parts = self.parts.iter().flat_map(|part| &part.views);
        of_parts.chain(self.occurrences.iter().flat_map(|occurrence| &occurrence.views))
    }
}

impl Occurrence {
    pub(crate) fn is_suppressed(&self) -> bool {
        self.behavior & 1 != 0
    }
}
