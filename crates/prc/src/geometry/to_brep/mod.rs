//! From the records to [`facetry_brep::Body`].

mod compressed;
mod curves;
mod formulas;
mod mend;
mod place;
mod plain;
mod shapes;
mod shells;
mod surfaces;

use facetry_base::{Job, Result, invalid};
use facetry_brep as brep;

pub(crate) use self::shells::rough_box;
use super::record::{Body, Context, Entities, Face, Topology, TopologyId};
use super::{Sections, read};
use crate::Structure;
use crate::record::{BodyId, Graphics};
use crate::stream::Tagged;

/// The exact bodies of one file structure.
pub(crate) struct Bodies {
    pub(crate) sections: Sections,
    /// For each body of each context, how many of the context's faces come before it.
    first_faces: Vec<Vec<usize>>,
}

/// A body, and what goes with it.
pub(crate) struct Exact {
    /// The id of each face is its place in the file's body, as in the stored mesh.
    pub(crate) body: brep::Body,
    /// The looks of the faces that have one, by id.
    pub(crate) face_graphics: Vec<Option<Graphics>>,
    /// Why faces are missing from it, one line for each.
    pub(crate) faults: Vec<String>,
    /// The ids of the faces whose surfaces were replaced.
    replaced: Vec<u32>,
}

impl Exact {
    /// A line for each face that does not have the file's surface.
    pub(crate) fn replacements(&self) -> impl Iterator<Item = String> {
        let cause = "its surface is far from its edges, and is replaced by one that spans them";
        self.replaced.iter().map(move |id| format!("face {id}: {cause}"))
    }
}

/// A body being made.
struct Draft {
    body: brep::Body,
    faults: Vec<String>,
    replaced: Vec<u32>,
    /// The faces met so far, lost ones too.
    face_count: u32,
}

impl Bodies {
    /// Decodes the sections of a structure.
    pub(crate) fn decode(structure: &Structure, job: &Job) -> Self {
        let sections = read(structure, job);
        let summaries = sections.extra_geometry.contexts.iter();
        let contexts = sections.geometry.contexts.iter().zip(summaries);
        let first_faces = contexts
            .map(|(context, summary)| match summary.graphics.is_empty() {
                true => Vec::new(),
                false => first_faces(context),
            })
            .collect();
        Self { sections, first_faces }
    }

    /// The body that an item refers to, or nothing if the file has only a stand-in for it.
    pub(crate) fn body(&self, id: BodyId, job: &Job) -> Result<Option<Exact>> {
        let (Some(context_place), Some(body_place)) = (id.context.get(), id.body.get()) else {
            return Ok(None);
        };
        let context = self.sections.geometry.contexts.get(context_place);
        let Some((context, record)) = context.and_then(|c| Some((c, c.bodies.get(body_place)?)))
        else {
            return Err(self.sections.geometry_fault.clone().unwrap_or_else(|| {
                invalid!("there is no body {} in context {}", body_place + 1, context_place + 1)
            }));
        };
        let Some(Draft { mut body, faults, replaced, face_count }) = convert(context, record, job)?
        else {
            return Ok(None);
        };
        body.scale = context.head.scale.filter(|&scale| scale > 0.0).unwrap_or(1.0);
        body.check()?;
        let looks = self.face_graphics(context_place, body_place).iter();
        let face_graphics = looks.take(face_count as usize).copied().collect();
        Ok(Some(Exact { body, face_graphics, faults, replaced }))
    }

    /// The looks of a body's faces, and of those after it.
    fn face_graphics(&self, context: usize, body: usize) -> &[Option<Graphics>] {
        let find = || {
            let first = *self.first_faces.get(context)?.get(body)?;
            let mut kinds = self.sections.extra_geometry.contexts.get(context)?.graphics.iter();
            kinds.find(|kind| kind.entity_type == Face::TAG)?.elements.get(first..)
        };
        find().unwrap_or_default()
    }
}

fn convert(context: &Context, record: &Body, job: &Job) -> Result<Option<Draft>> {
    let mut shapes = shapes::Shapes::new(&context.entities, job);
    let (mut draft, content) = match record {
        Body::Brep(record) => (plain::brep(record, shapes)?, &record.content),
        Body::Wire(record) => (plain::wire(record, shapes)?, &record.content),
        Body::CompressedBrep(record) => (compressed::brep(record, &mut shapes)?, &record.content),
        Body::CompressedWire(record) => (compressed::wire(record)?, &record.content),
        Body::Unknown(unknown) if unknown.entity_type == 0 => return Ok(None),
        Body::Unknown(unknown) => return Err(shapes::unknown_kind("body", unknown)),
    };
    if let Some(base) = &content.base {
        draft.body.name = base.name.to_str().into_owned();
    }
    draft.body.tolerance = draft.body.tolerance.max(context.head.tolerance);
    let is_empty = draft.face_count == 0 && draft.body.edges.is_empty();
    Ok((!is_empty).then_some(draft))
}

impl Draft {
    fn new(kind: brep::BodyKind) -> Self {
        Self {
            body: brep::Body::new(kind),
            faults: Vec::new(),
            replaced: Vec::new(),
            face_count: 0,
        }
    }

    /// Adds a face and gives its index, or notes why it is lost.
    fn add_face(&mut self, id: u32, face: Result<brep::Face>) -> Option<u32> {
        self.face_count += 1;
        match face {
            Ok(mut face) => {
                face.id = id;
                mend::fit_surface(&mut face, &self.body);
                Some(self.body.add_face(face))
            }
            Err(error) => {
                self.faults.push(format!("face {id}: {}", error.cause()));
                None
            }
        }
    }
}

fn first_faces(context: &Context) -> Vec<usize> {
    let mut total = 0usize;
    let start = |body: &Body| {
        let first = total;
        total = total.saturating_add(match body {
            Body::Brep(body) => plain_face_count(&body.connexes, &context.entities),
            Body::CompressedBrep(body) => body.face_count(),
            _ => 0,
        });
        first
    };
    context.bodies.iter().map(start).collect()
}

fn plain_face_count(connexes: &[TopologyId], entities: &Entities) -> usize {
    let shells = connexes.iter().flat_map(|id| match id.of(entities) {
        Some(Topology::Connex(connex)) => &connex.shells[..],
        _ => &[],
    });
    // More uses of shells than there are entities means repeats, which no sound file has.
    let counts = shells.take(entities.topology.len()).map(|id| match id.of(entities) {
        Some(Topology::Shell(shell)) => shell.faces.len(),
        _ => 0,
    });
    counts.sum()
}
