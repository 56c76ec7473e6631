//! A file in another version of the format.

mod bodies;
mod graph;

use facetry_base::{Job, Report, Result};
use foldhash::HashSet;
use rayon::prelude::*;

use self::graph::transcode_graph;
use crate::dump::Elements;
use crate::element::Content;
use crate::exact::Exact;
use crate::from_scene::XtElement;
use crate::meta_data::MetaData;
use crate::shape::{Precision, ShapeLod};
use crate::{Element, File, Header, Segment, SegmentType, Version};

/// What becomes of a segment.
enum Fate {
    Kept(Segment),
    /// It holds nothing.
    Needless,
    Lost,
}

impl File {
    /// The same model in version 10.0, 9.5 or 8.1. What cannot be carried over is reported.
    ///
    /// Meshes keep their decoded values exactly, so a quantised one grows.
    pub fn to_version(&self, version: Version, job: &Job, report: &mut Report) -> Result<File> {
        let header = Header::for_writing(version, self.header.byte_order)?;
        let header = Header { scene_graph_id: self.header.scene_graph_id, ..header };
        let transcode = |segment: &Segment| {
            let mut found = Report::new();
            (transcode_segment(segment, &self.header, &header, job, &mut found), found)
        };
        let outcomes: Vec<_> = self.segments.par_iter().with_max_len(1).map(transcode).collect();
        let (mut graph, mut segments, mut replaced) =
            (self.graph.clone(), vec![], HashSet::default());
        if self.header.version.major != version.major {
            (segments, replaced) = bodies::to_parasolid(self, &mut graph, &header, job, report)?;
        }
        for (segment, (outcome, found)) in self.segments.iter().zip(outcomes) {
            report.merge(found);
            match outcome {
                Ok(Fate::Kept(segment)) => segments.push(segment),
                Ok(Fate::Needless) => {}
                Ok(Fate::Lost) if replaced.contains(&segment.id) => {}
                Ok(Fate::Lost) => {
                    let message = format!(
                        "a {} segment is not carried to JT {version}",
                        segment.segment_type
                    );
                    report.loss("jt.version-change", message);
                }
                Err(error) => job.tolerate(error, "jt.damaged-segment", report)?,
            }
        }
        transcode_graph(&mut graph, self.header.version.major, version.major, &segments, report);
        Ok(File { header, graph, segments })
    }
}

fn transcode_segment(
    segment: &Segment,
    from: &Header,
    to: &Header,
    job: &Job,
    report: &mut Report,
) -> Result<Fate> {
    fn recode<T: Content>(
        segment: &Segment,
        header: &Header,
        contents: impl IntoIterator<Item = T>,
    ) -> Result<Fate> {
        let elements = contents.into_iter().zip(0..).map(|(content, id)| Element::new(id, content));
        Segment::of_elements(Some(segment.id), segment.segment_type, header, elements)
            .map(Fate::Kept)
    }
    if from.version.major == to.version.major {
        return Ok(Fate::Kept(segment.clone()));
    }
    if matches!(segment.segment_type, SegmentType::XT_BREP | SegmentType::LWPA) {
        return match Exact::decode(segment, from, job, report)?.content {
            Exact::XtBrep(own) => recode(segment, to, [XtElement::of(&own.data)]),
            // 8.x has no such segment.
            Exact::Lwpa(lwpa) if to.version.major > 8 => recode(segment, to, [lwpa.to_element()]),
            _ => Ok(Fate::Lost),
        };
    }
    if Exact::is_in(segment.segment_type) {
        return Ok(Fate::Lost);
    }
    match Elements::decode(segment, from, job)? {
        Elements::Shapes(mut shapes) => match shapes.pop().map(|shape| shape.content) {
            Some(shape @ ShapeLod::Vertices(_)) => {
                let mesh = shape.to_mesh(0, job)?;
                job.refund(mesh.memory_size() as u64);
                if shape.has_further_vertex_data()
                    || to.version.major < 9 && mesh.faces.iter().any(|&f| f > 0)
                {
                    report.loss(
                        "jt.version-change",
                        "a shape loses face groups or further texture coordinates",
                    );
                }
                recode(segment, to, [ShapeLod::from_mesh(&mesh, Precision::Lossless, to)?])
            }
            Some(ShapeLod::Unknown(_)) | None => Ok(Fate::Lost),
            Some(shape) => recode(segment, to, [shape]),
        },
        Elements::MetaData(mut elements) => match elements.pop().map(|element| element.content) {
            Some(properties @ MetaData::Properties(_)) => recode(segment, to, [properties]),
            _ => Ok(Fate::Lost),
        },
        Elements::Pmi(managers) => {
            let Some(manager) = managers.first() else { return Ok(Fate::Needless) };
            let (id, segment_type) = (segment.id, segment.segment_type);
            let coded = manager.for_version(from.version.major, to, job, report)?;
            Ok(coded.map_or(Fate::Needless, |it| Fate::Kept(Segment { id, segment_type, ..it })))
        }
        Elements::Atoms(atoms) => recode(segment, to, atoms.into_iter().map(|atom| atom.content)),
        _ => Ok(Fate::Lost),
    }
}
