//! Markups (dimensions, tolerances and notes), and saved views (8.7 and 8.4.6).

use super::{
    Filter, GraphicsBase, Index, Plane, Reference, ReferenceContent, ReferenceOnBase,
    SceneDisplayParameters,
};
use crate::stream::{choice, entity, record};

record! {
    /// The markups of a part or an occurrence (MarkupData).
    pub struct Markups {
        /// What markups and leaders point at.
        linked_items: Vec<LinkedItem>,
        /// The leaders.
        leaders: Vec<Leader>,
        /// The markups.
        markups: Vec<MarkupEntry>,
        /// The markups again, in groups.
        annotations: Vec<Annotation>,
    }
}

entity! {
    /// Geometry that a markup points at.
    pub struct LinkedItem = 204 + user_data {
        /// The geometry.
        content: ReferenceContent,
        /// The occurrence in which it is meant.
        occurrence: Option<Reference>,
        /// Whether the markup is hidden with the geometry.
        show_markup: bool,
        /// Whether the markup is deleted with the geometry.
        delete_markup: bool,
        /// Whether the leader is hidden with the geometry.
        show_leader: bool,
        /// Whether the leader is deleted with the geometry.
        delete_leader: bool,
    }

    /// A saved view.
    pub struct View = 501 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// The annotations that it shows.
        annotations: Vec<ReferenceOnBase>,
        /// The plane in which they lie.
        plane: Plane,
        /// Its camera, lights and sections.
        display: Option<Box<SceneDisplayParameters>> => since 7046,
        /// Whether it only groups annotations.
        is_annotation_view: bool => since 7309,
        /// Whether the file opens with it.
        is_default_view: bool => since 8016,
        /// Whether only the plane's direction counts.
        is_direction: bool => since 8016,
        /// The linked items that it hides, shows or moves.
        linked_items: Vec<ReferenceOnBase> => since 8016,
        /// What else it hides.
        filters: Vec<Filter> => since 8016,
    }

    /// A dimension, a tolerance, a note or a symbol.
    pub struct Markup = 502 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// A kind of Table 129.
        markup_type: u32,
        /// A kind of Table 130.
        subtype: u32,
        /// The linked items that it points at.
        linked_items: Vec<ReferenceOnBase>,
        /// Its leaders.
        leaders: Vec<ReferenceOnBase>,
        /// Its drawing, in [`Tessellations::items`](super::Tessellations::items).
        tessellation: Index,
    }

    /// A line from a markup to what it is about.
    pub struct Leader = 503 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// The linked item that it points at.
        linked_item: Option<ReferenceOnBase>,
        /// The leader that belongs with it.
        next: Option<ReferenceOnBase>,
        /// Its drawing, in [`Tessellations::items`](super::Tessellations::items).
        tessellation: Index,
    }

    /// One markup as a member of a group.
    pub struct AnnotationItem = 504 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// The markup.
        markup: Reference,
    }

    /// A group of annotations.
    pub struct AnnotationSet = 505 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// The members.
        annotations: Vec<Annotation>,
    }

    /// A combination of linked items that other annotations build on.
    pub struct AnnotationReference = 506 + user_data {
        /// Its name, ids and look.
        base: GraphicsBase,
        /// The linked items.
        linked_items: Vec<ReferenceOnBase>,
    }
}

choice! {
    /// A markup of the standard's kind or a newer one.
    pub enum MarkupEntry {
        Markup(Markup),
    }

    /// A member of a group of markups.
    pub enum Annotation {
        Item(AnnotationItem),
        Set(AnnotationSet),
        Reference(AnnotationReference),
    }
}

impl MarkupEntry {
    /// The markup, if it is of the standard's kind.
    pub(crate) fn markup(&self) -> Option<&Markup> {
        match self {
            Self::Markup(markup) => Some(markup),
            Self::Unknown(_) => None,
        }
    }
}
