//! A manager in another major version, with all that this version can hold.

use facetry_base::{Job, Report, Result};
use facetry_scene::Annotation;
use foldhash::HashMap;

use super::Manager;
use super::cad_tags::CadTags;
use super::entity::{End, Flat, ModelView};
use super::from_scene::{Builder, MOST_OLD_POINTS};
use super::meaning::EntityId;
use super::polygons::Polygon;
use crate::{Element, Header, Segment, SegmentType};

/// Kinds of table 55 below this one have lists of their own, which 10.0 no longer has.
const DESIGN_GROUP: u8 = 12;

impl Element<Manager> {
    /// Its segment in the version of `to`, unless it holds nothing. `from` is its own major version.
    pub(crate) fn for_version(
        &self,
        from: u8,
        to: &Header,
        job: &Job,
        report: &mut Report,
    ) -> Result<Option<Segment>> {
        let (old, major) = (&self.content, to.version.major);
        if old.is_empty() && old.associations.is_empty() && old.user_attributes.is_empty() {
            return Ok(None);
        }
        let mut builder = Builder::new(old.with_layout(from, major), major, report);
        let places = if major > 9 { builder.make_generic(old, job)? } else { HashMap::default() };
        if major < 10 {
            builder.redraw(old, job)?;
        }
        let mut new = builder.manager;
        new.cad_tags = old.tags_for(&new, &places, to)?;
        let loses_ties = new.retie(old, &places, major);

        let entities = || old.generic_entities.iter();
        let has_view_properties = old.model_views.iter().any(ModelView::needs_properties);
        let has_flags = entities().any(|entity| {
            entity.flags != 0 || entity.properties.0.as_flattened().iter().any(|it| it.1 != 0)
        });
        let losses = [
            ("CAD tags", old.cad_tags.is_some() && new.cad_tags.is_none()),
            ("some ties to faces, edges or other parts", loses_ties),
            ("fonts", major < 9 && !old.fonts.is_empty()),
            ("the properties of views", major < 9 && has_view_properties),
            ("the flags of entities and properties", major < 9 && has_flags),
            ("line widths", major < 10 && entities().any(|it| !it.flat.widths.is_empty())),
            ("data that the reference does not describe", !self.extra.is_empty()),
        ];
        for (what, _) in losses.into_iter().filter(|&(_, is_lost)| is_lost) {
            report.loss("jt.version-change", format!("in JT {}, PMI loses {what}", to.version));
        }
        Segment::of_elements(None, SegmentType::PMI, to, [Element::new(0, new)]).map(Some)
    }
}

impl Manager {
    /// A copy whose versions, strings and counts are those of another major version.
    fn with_layout(&self, from: u8, major: u8) -> Self {
        let blank = Self::blank_for(major);
        let mut new = Self {
            pmi_version: match from {
                ..10 => self.pmi_version.min(blank.pmi_version),
                _ => blank.pmi_version,
            },
            trailing_counts: blank.trailing_counts,
            has_wide_flags: false,
            has_long_points: false,
            ..self.clone()
        };
        new.polygons.version = blank.polygons.version;
        new.polygons.elements.resize(new.generic_entities.len(), Polygon::default());
        for text in new.strings.iter_mut().chain(new.fonts.iter_mut().map(|font| &mut font.name)) {
            text.truncate(text.trim_end_matches('\0').len());
            text.extend((major < 10).then_some('\0'));
        }
        new
    }

    /// Its tags in the order of the entities of `new`, if that version has tags.
    fn tags_for(
        &self,
        new: &Self,
        places: &HashMap<EntityId, EntityId>,
        to: &Header,
    ) -> Result<Option<CadTags>> {
        let own = self.cad_tags.as_ref().filter(|own| !own.tags.is_empty());
        let Some(own) = own.filter(|_| to.version.major > 8) else { return Ok(None) };
        let moved = self.tag_order().map(|entity| *places.get(&entity).unwrap_or(&entity));
        let index_of: HashMap<EntityId, i32> = moved.zip(own.indices.iter().copied()).collect();
        let is_gone = |&(kind, _): &EntityId| kind < DESIGN_GROUP && to.version.major > 9;
        let entities = new.tag_order().filter(|entity| !is_gone(entity));
        let indices = entities.map(|entity| *index_of.get(&entity).unwrap_or(&-1)).collect();
        CadTags::new(indices, own.tags.clone(), to).map(Some)
    }

    /// Makes its associations name what they did in `old`. Says whether any had to go.
    fn retie(&mut self, old: &Self, places: &HashMap<EntityId, EntityId>, major: u8) -> bool {
        let (tagged, has_tags) = (old.tagged(), self.cad_tags.is_some());
        let retied = |mut end: End| {
            let (kind, is_own) = (end.kind(), end.owner < 0);
            if end.is_tag() && !has_tags {
                let &(_, place) = tagged.get(&end.number()).filter(|it| is_own && it.0 == kind)?;
                end = End::new(kind, place);
            }
            if major < 10 || kind >= DESIGN_GROUP {
                Some(end)
            } else if end.is_tag() {
                Some(end.of_kind(End::GENERIC))
            } else {
                let &(kind, place) = places.get(&(kind, end.number())).filter(|_| is_own)?;
                Some(End::new(kind, place))
            }
        };
        self.associations.retain_mut(|link| {
            let ends = retied(link.source).zip(retied(link.destination));
            ends.map(|ends| (link.source, link.destination) = ends).is_some()
        });
        self.associations.len() < old.associations.len()
    }
}

impl Builder<'_> {
    /// Adds a generic entity for each one in the lists of 8.x and 9.x, and says which is which.
    fn make_generic(&mut self, old: &Manager, job: &Job) -> Result<HashMap<EntityId, EntityId>> {
        let mut places = HashMap::default();
        for entity in old.tag_order().filter(|&(kind, _)| kind < DESIGN_GROUP) {
            if let Some(annotation) = old.annotation(entity, job)? {
                places.insert(entity, (End::GENERIC, self.add_annotation(&annotation)));
            }
        }
        Ok(places)
    }

    /// Draws anew the entities with more points than an old version holds, or with areas in 8.x.
    fn redraw(&mut self, old: &Manager, job: &Job) -> Result<()> {
        for (place, own) in old.generic_entities.iter().enumerate() {
            let filled = old.polygons.elements.get(place).filter(|it| it.vertex_count > 0);
            let is_long = own.flat.indices.iter().any(|&end| end as usize > MOST_OLD_POINTS);
            if is_long || self.major < 9 && filled.is_some() {
                let lines = Flat { texts: Vec::new(), ..own.flat.clone() };
                let (mut drawing, mut entity) = (Annotation::default(), own.clone());
                drawing.figures = old.draw_flat(&lines, &own.properties, filled, job)?;
                (entity.flat.indices, entity.flat.coordinates) = Default::default();
                self.manager.polygons.elements[place] = self.draw(&drawing, &mut entity);
                self.manager.generic_entities[place] = entity;
            }
        }
        Ok(())
    }
}
