//! What the entities of a manager are and say.

use facetry_base::{Job, Result};
use facetry_scene::AnnotationKind as Kind;
use facetry_scene::{Annotation, Plane, Property};
use foldhash::HashMap;

use super::Manager;
use super::entity::{End, Flat, Generic, Properties, Solid};
use super::polygons::Polygon;

pub(super) const USER_DEFINED: u16 = 0x114;
/// How a view is shaded. The reference leaves it out.
const VIEW_STYLE: u16 = 0x310;
pub(super) const SECTION_KEYS: [&str; 2] = ["CLIP_POSITION", "CLIP_NORMAL"];
pub(super) const HIDDEN_KEY: &str = "blanked";

/// The types of table 60 for each kind, and the name of the first.
pub(super) const TYPES: [(Kind, &str, &[u16]); 14] = [
    (
        Kind::Note,
        "Note",
        &[0x100, 0x101, 0x102, 0x231, 0x232, 0x233, 0x239, 0x240, 0x241, 0x244, 0x245],
    ),
    (Kind::Dimension, "Dimension", &[0x82, 0x307]),
    (Kind::Tolerance, "FeatureControlFrame", &[0x81, 0x308]),
    (Kind::Datum, "DatumFeatureSymbol", &[0x84]),
    (Kind::DatumTarget, "DatumTarget", &[0x88, 0x120]),
    (Kind::SurfaceFinish, "SurfaceFinish", &[0x41]),
    (
        Kind::Weld,
        "Weld",
        &[0x2, 0x4, 0x8, 0x10, 0x11, 0x12, 0x14, 0x18, 0x20, 0x21, 0x22, 0x24, 0x28],
    ),
    (Kind::Balloon, "BalloonNote", &[0x235]),
    (Kind::Fastener, "Fastener", &[0x230, 0x40]),
    (Kind::Locator, "Locator", &[0x44, 0x118]),
    (Kind::MeasurementPoint, "MeasurementPoint", &[0x42, 0x48, 0x121, 0x122, 0x124, 0x128]),
    (Kind::CoordinateSystem, "CoordinateSystem", &[0x104]),
    (Kind::Reference, "RefGeom", &[0x108, 0x110, 0x111, 0x112, 0x238, 0x306]),
    (Kind::Section, "Section", &[0x305, 0x242, 0x243]),
];

/// An entity as associations name it: a kind of table 55, and its place among those.
pub(super) type EntityId = (u8, usize);

impl Generic {
    /// The plane with which it cuts the views that it belongs to.
    pub(super) fn section(&self) -> Option<Plane> {
        let [origin, normal] = SECTION_KEYS.map(|key| self.properties.point(key));
        Plane::new(origin?, normal?)
    }

    /// Whether it only holds settings of a view.
    fn is_setting(&self) -> bool {
        let is_drawn = !self.flat.indices.is_empty() || !self.flat.texts.is_empty();
        let sets =
            self.section().is_some() || self.properties.get("TRANSFORMATION_MATRIX").is_some();
        self.entity_types[0] == VIEW_STYLE || sets && !is_drawn
    }
}

/// The texts that properties such as `Text[0].Item[1].string` hold, in the order of their numbers.
fn listed_texts(properties: &Properties) -> Vec<&str> {
    let numbers = |key: &str| -> Vec<u32> {
        key.split(['[', ']']).filter_map(|part| part.parse().ok()).collect()
    };
    let mut texts: Vec<_> = properties.pairs().filter(|(key, _)| is_text_key(key)).collect();
    texts.sort_by_cached_key(|(key, _)| numbers(key));
    texts.into_iter().map(|(_, text)| text).collect()
}

fn is_text_key(key: &str) -> bool {
    key.ends_with("].string")
}

impl Manager {
    /// Every entity in the order of the CAD tag indices (11.2.7).
    pub(super) fn tag_order(&self) -> impl Iterator<Item = EntityId> + use<> {
        let counts = [
            (5, self.line_welds.len()),
            (6, self.spot_welds.len()),
            (8, self.surface_finishes.len()),
            (7, self.measurement_points.len()),
            (10, self.reference_geometry.len()),
            (3, self.datum_targets.len()),
            (4, self.feature_control_frames.len()),
            (9, self.locators.len()),
            (0, self.dimensions.len()),
            (2, self.datum_feature_symbols.len()),
            (1, self.notes.len()),
            (End::VIEW, self.model_views.len()),
            (12, self.design_groups.len()),
            (11, self.coordinate_systems.len()),
            (End::GENERIC, self.generic_entities.len()),
        ];
        counts.into_iter().flat_map(|(kind, count)| (0..count).map(move |place| (kind, place)))
    }

    /// The entity at each place among the CAD tags.
    pub(super) fn tagged(&self) -> HashMap<usize, EntityId> {
        let places = self.cad_tags.iter().flat_map(|tags| &tags.indices);
        places.map(|&place| place as usize).zip(self.tag_order()).collect()
    }

    /// The annotation that an entity is, if it is one.
    pub(super) fn annotation(
        &self,
        (list, place): EntityId,
        job: &Job,
    ) -> Result<Option<Annotation>> {
        let flat = |kind, flat| self.of_flat(kind, flat, &Properties::default(), None, job);
        let mut annotation = match list {
            0 => flat(Kind::Dimension, &self.dimensions[place])?,
            1 => flat(Kind::Note, &self.notes[place].0)?,
            2 => flat(Kind::Datum, &self.datum_feature_symbols[place])?,
            3 => flat(Kind::DatumTarget, &self.datum_targets[place])?,
            4 => flat(Kind::Tolerance, &self.feature_control_frames[place])?,
            5 => flat(Kind::Weld, &self.line_welds[place])?,
            6 => self.of_solid(Kind::Weld, &self.spot_welds[place]),
            7 => self.of_solid(Kind::MeasurementPoint, &self.measurement_points[place]),
            8 => flat(Kind::SurfaceFinish, &self.surface_finishes[place])?,
            9 => flat(Kind::Locator, &self.locators[place])?,
            10 => self.of_solid(Kind::Reference, &self.reference_geometry[place]),
            11 => self.named(Kind::CoordinateSystem, self.coordinate_systems[place].name),
            End::GENERIC if !self.generic_entities[place].is_setting() => {
                self.of_generic(place, job)?
            }
            _ => return Ok(None),
        };
        // Construction aids would clutter every picture.
        annotation.hidden |= matches!(list, 10 | 11) || annotation.kind == Kind::CoordinateSystem;
        job.charge(
            (size_of::<Annotation>() + annotation.name.len() + annotation.text.len()) as u64,
        )?;
        Ok(Some(annotation))
    }

    fn named(&self, kind: Kind, name: i32) -> Annotation {
        let mut annotation = Annotation::default();
        (annotation.kind, annotation.name) = (kind, self.string(name).into());
        annotation
    }

    fn of_solid(&self, kind: Kind, solid: &Solid) -> Annotation {
        let mut annotation = self.named(kind, solid.base.label);
        (annotation.text, annotation.figures) = (self.string(solid.string).into(), solid.draw());
        annotation
    }

    fn of_flat(
        &self,
        kind: Kind,
        flat: &Flat,
        properties: &Properties,
        filled: Option<&Polygon>,
        job: &Job,
    ) -> Result<Annotation> {
        let mut annotation = self.named(kind, flat.base.label);
        annotation.figures = self.draw_flat(flat, properties, filled, job)?;
        let mut texts = listed_texts(properties);
        if texts.is_empty() {
            texts.extend(flat.texts.iter().map(|text| self.string(text.string)));
            texts.retain(|text| !text.is_empty());
            job.charge(texts.iter().map(|text| text.len() as u64).sum())?;
        }
        annotation.text = texts.join("\n");
        Ok(annotation)
    }

    fn of_generic(&self, place: usize, job: &Job) -> Result<Annotation> {
        let Generic { flat, properties, entity_types, .. } = &self.generic_entities[place];
        let kind_of = |number: &u16| TYPES.iter().find(|row| row.2.contains(number));
        let kind = entity_types.iter().find_map(kind_of).map_or(Kind::Other, |row| row.0);
        let mut annotation =
            self.of_flat(kind, flat, properties, self.polygons.elements.get(place), job)?;
        annotation.hidden = properties.get(HIDDEN_KEY) == Some("1");
        let rest = properties.pairs().filter(|&(key, value)| {
            !value.is_empty()
                && !is_text_key(key)
                && key != HIDDEN_KEY
                && key != super::drawing::LINE_COLOR_KEYS[0]
        });
        annotation.properties = rest.map(|(key, value)| Property::new(key, value)).collect();
        annotation.take_values_from_properties();
        Ok(annotation)
    }
}
