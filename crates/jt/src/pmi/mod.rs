//! Product and manufacturing information: the PMI manager element (11.2).
//!
//! Before 10.0 it has a list for each kind of entity, and a PMI version of its own that says which
//! fields there are. From 10.0 on, every entity is a generic one.

mod cad_tags;
mod camera;
mod drawing;
mod entity;
mod from_scene;
mod meaning;
mod polygons;
#[cfg(test)]
mod tests;
mod to_scene;
mod transcode;

use facetry_base::{Job, Report, Result};
use serde::Serialize;

use self::cad_tags::CadTags;
use self::entity::{
    Association, CoordinateSystem, DesignGroup, Flat, Generic, ModelView, Properties, Solid,
};
pub(crate) use self::from_scene::segment_of;
use self::polygons::{Font, Polygons};
pub(crate) use self::to_scene::{add_to_scene, note_left_out};
use crate::element::Content;
use crate::fields::Fields;
use crate::{Element, Guid, Header, Segment};

const MANAGER: Guid = Guid::meta(0xce357249);

/// What decides the layout of entities.
#[derive(Debug, Clone, Copy)]
struct Layout {
    /// The PMI version of 8.x and 9.x.
    version: i16,
    /// Whether a property's hidden flag has four bytes, and not one.
    has_wide_flags: bool,
}

/// The PMI of one node. Names are places in `strings`, and -1 is none.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub(crate) struct Manager {
    #[serde(skip)]
    is_other_type: bool,
    pmi_version: i16,
    reserved: i16,
    has_wide_flags: bool,
    dimensions: Vec<Flat>,
    /// Each with whether it holds a URL.
    notes: Vec<(Flat, u32)>,
    datum_feature_symbols: Vec<Flat>,
    datum_targets: Vec<Flat>,
    feature_control_frames: Vec<Flat>,
    line_welds: Vec<Flat>,
    spot_welds: Vec<Solid>,
    surface_finishes: Vec<Flat>,
    measurement_points: Vec<Solid>,
    locators: Vec<Flat>,
    reference_geometry: Vec<Solid>,
    design_groups: Vec<DesignGroup>,
    coordinate_systems: Vec<CoordinateSystem>,
    associations: Vec<Association>,
    /// Keys and values.
    user_attributes: Vec<[i32; 2]>,
    strings: Vec<String>,
    model_views: Vec<ModelView>,
    generic_entities: Vec<Generic>,
    cad_tags: Option<CadTags>,
    /// One element for each generic entity.
    polygons: Polygons,
    fonts: Vec<Font>,
    /// Counts of lists that no file at hand fills. A later version's items are kept as bytes.
    trailing_counts: Vec<i32>,
    /// Whether points have the one more number that a writer of 9.5 gives them.
    #[serde(skip)]
    has_long_points: bool,
}

impl Content for Manager {
    fn blank(type_id: Guid, _base_type: u8) -> Self {
        Self { is_other_type: type_id != MANAGER, ..Self::default() }
    }

    fn type_id(&self) -> Guid {
        MANAGER
    }

    fn base_type(&self) -> u8 {
        9
    }

    fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        if self.is_other_type {
            return Ok(());
        }
        let element_version = io.local_version(2)?;
        if io.major() < 10 {
            io.field(&mut self.pmi_version)?;
        }
        io.field(&mut self.reserved)?;
        match io.major() {
            ..10 => self.old_fields(element_version, io),
            _ => self.new_fields(io),
        }
    }
}

impl Manager {
    /// Decodes the element of a segment, unless it is of another type.
    ///
    /// Two fields differ between writers with no version to tell. So both layouts are tried, and
    /// the first that ends with the element counts, or else the first that can be read at all.
    pub(crate) fn decode(
        segment: &Segment,
        header: &Header,
        job: &Job,
    ) -> Result<Option<Element<Self>>> {
        let read = |is_unusual: bool| {
            segment.decode(header, job, |reader| {
                let blank = |type_id, base_type| Self {
                    has_wide_flags: is_unusual,
                    has_long_points: is_unusual,
                    ..Self::blank(type_id, base_type)
                };
                Element::read_with(reader, blank)
            })
        };
        let found = match read(false) {
            Ok(Some(usual)) if !usual.extra.is_empty() && !usual.content.is_other_type => {
                read(true).ok().flatten().filter(|it| it.extra.is_empty()).or(Some(usual))
            }
            Ok(usual) => usual,
            Err(error) => read(true).map_err(|_| error)?,
        };
        let mut found = found.filter(|element| !element.content.is_other_type);
        if let Some(tags) = found.as_mut().and_then(|element| element.content.cad_tags.as_mut()) {
            tags.decode(header, job);
        }
        Ok(found)
    }

    fn old_fields(&mut self, element_version: i16, io: &mut impl Fields) -> Result<()> {
        let (version, is_long) = (self.pmi_version, self.has_long_points);
        let layout = Layout { version, has_wide_flags: true };
        Flat::list(&mut self.dimensions, layout, io)?;
        io.records(&mut self.notes, Flat::LEAST_SIZE, |(note, has_url), io| {
            note.fields(layout, io)?;
            if version > 5 { io.field(has_url) } else { Ok(()) }
        })?;
        Flat::list(&mut self.datum_feature_symbols, layout, io)?;
        Flat::list(&mut self.datum_targets, layout, io)?;
        Flat::list(&mut self.feature_control_frames, layout, io)?;
        Flat::list(&mut self.line_welds, layout, io)?;
        Solid::list(&mut self.spot_welds, layout, [version > 3, false], io)?;
        Flat::list(&mut self.surface_finishes, layout, io)?;
        Solid::list(&mut self.measurement_points, layout, [version > 3, is_long], io)?;
        Flat::list(&mut self.locators, layout, io)?;
        Solid::list(&mut self.reference_geometry, layout, [false; 2], io)?;
        io.records(&mut self.design_groups, 4, |group, io| group.fields(layout, io))?;
        io.records(&mut self.coordinate_systems, 40, CoordinateSystem::fields)?;
        self.shared_fields(layout, io)?;
        if version > 7 || element_version > 1 {
            self.tag_fields(io)?;
        }
        if element_version > 1 {
            for view in &mut self.model_views {
                view.properties.fields(layout, io)?;
            }
            self.polygons.fields(io)?;
            io.records(&mut self.fonts, 12, Font::fields)?;
            self.trailing_fields(2, io)?;
        }
        Ok(())
    }

    fn new_fields(&mut self, io: &mut impl Fields) -> Result<()> {
        let layout = Layout { version: i16::MAX, has_wide_flags: self.has_wide_flags };
        io.records(&mut self.design_groups, 8, |group, io| group.fields(layout, io))?;
        self.shared_fields(layout, io)?;
        self.polygons.fields(io)?;
        self.tag_fields(io)?;
        io.records(&mut self.fonts, 12, Font::fields)?;
        self.trailing_fields(4, io)
    }

    fn shared_fields(&mut self, layout: Layout, io: &mut impl Fields) -> Result<()> {
        io.records(&mut self.associations, 12, |link, io| link.fields(layout, io))?;
        io.list(&mut self.user_attributes)?;
        io.records(&mut self.strings, 4, |text, io| string_fields(text, io))?;
        if layout.version > 5 {
            io.records(&mut self.model_views, 76, |view, io| view.fields(layout, io))?;
            let entities = &mut self.generic_entities;
            io.records(entities, Flat::LEAST_SIZE, |entity, io| entity.fields(layout, io))?;
        }
        Ok(())
    }

    fn tag_fields(&mut self, io: &mut impl Fields) -> Result<()> {
        if io.derived(u32::from(self.cad_tags.is_some()))? != 1 {
            return Ok(());
        }
        self.cad_tags.get_or_insert_default().fields(io)
    }

    fn trailing_fields(&mut self, count: usize, io: &mut impl Fields) -> Result<()> {
        match io.holds(4 * count, !self.trailing_counts.is_empty()) {
            true => io.values(&mut self.trailing_counts, count),
            false => Ok(()),
        }
    }

    /// The string with this number, or nothing.
    fn string(&self, id: i32) -> &str {
        let found = usize::try_from(id).ok().and_then(|place| self.strings.get(place));
        found.map_or("", |text| text.trim_end_matches('\0'))
    }
}

impl Element<Manager> {
    /// Reports bytes that no field accounts for, and names that lead nowhere.
    pub(crate) fn check(&self, report: &mut Report) {
        let manager = &self.content;
        if !self.extra.is_empty() {
            let message = "a PMI manager ends in bytes that are not understood";
            report.warn("jt.pmi-length", message).clause("11.2");
        }
        let of_views = manager.model_views.iter().map(|view| view.name);
        let of_entities = manager.generic_entities.iter().flat_map(|entity| entity.type_names);
        let mut names = of_views.chain(of_entities).chain(manager.user_attributes.concat());
        if names.any(|id| i64::from(id) >= manager.strings.len() as i64) {
            report.warn("jt.pmi-string", "PMI names a string that is not there").clause("11.2.4");
        }
    }
}

/// Before 10.0 a string has one byte a letter, in UTF-8 or else Latin-1.
fn string_fields(text: &mut String, io: &mut impl Fields) -> Result<()> {
    if io.major() > 9 {
        return io.text(text);
    }
    let mut bytes = std::mem::take(text).into_bytes();
    io.list(&mut bytes)?;
    *text = String::from_utf8(bytes)
        .unwrap_or_else(|error| error.as_bytes().iter().copied().map(char::from).collect());
    Ok(())
}

impl Properties {
    fn get(&self, key: &str) -> Option<&str> {
        self.pairs().find(|(found, _)| *found == key).map(|(_, value)| value)
    }

    fn pairs(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|[key, value]| (key.0.trim_end_matches('\0'), value.0.trim_end_matches('\0')))
    }

    fn push(&mut self, key: impl Into<String>, value: impl Into<String>) {
        self.0.push([(key.into(), 0), (value.into(), 0)]);
    }

    /// Three numbers between blanks or commas (table 58).
    fn point(&self, key: &str) -> Option<[f64; 3]> {
        let words = self.get(key)?.split([' ', ',']).filter(|word| !word.is_empty());
        words.map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()?.try_into().ok()
    }
}
