//! The element around Parasolid data (annex F).

use facetry_base::{Job, Report, Result};
use facetry_scene::Unit;
use facetry_xt::ColoredBody;

use crate::codec::Predictor;
use crate::element::Content;
use crate::fields::Fields;
use crate::{Element, Guid, Header, Segment, SegmentType};

/// An XT B-rep element, as it is written.
#[derive(Default)]
pub(crate) struct XtElement {
    /// The major, minor and build number of the kernel that the data is for.
    kernel: [i32; 3],
    data: Vec<u8>,
    /// The numbers of faces and of edges.
    counts: [usize; 2],
}

impl XtElement {
    pub(crate) fn of(file: &facetry_xt::File) -> Self {
        let count = |kind: &str| file.nodes().filter(|node| node.type_name() == kind).count();
        let kernel = file.header().version().map(|number| number as i32);
        Self { kernel, data: file.write_stream(), counts: [count("FACE"), count("EDGE")] }
    }

    /// The segment of a part's bodies, whose numbers are in `unit`.
    pub(crate) fn segment_of(
        bodies: &[ColoredBody],
        unit: Unit,
        header: &Header,
        job: &Job,
        report: &mut Report,
    ) -> Result<Segment> {
        let file = facetry_xt::File::from_bodies(bodies, unit, None, job, report)?;
        Segment::of_elements(None, SegmentType::XT_BREP, header, [Element::new(0, Self::of(&file))])
    }
}

impl Content for XtElement {
    fn blank(_type_id: Guid, _base_type: u8) -> Self {
        Self::default()
    }

    fn type_id(&self) -> Guid {
        Guid(0x873a70e0_2ac9_11d1_9b6b_0080c7bb5997)
    }

    fn base_type(&self) -> u8 {
        9
    }

    fn fields(&mut self, io: &mut impl Fields) -> Result<()> {
        match io.major() {
            ..=8 => io.derived([1, self.kernel[0], self.kernel[1]]).map(drop)?,
            9 => io.derived(2i32).and_then(|_| io.field(&mut self.kernel))?,
            _ => {
                // The version, and two flags of which one marks data that is in another segment.
                io.derived([1u8, 0])?;
                io.field(&mut self.kernel)?;
                io.derived(0u8)?;
            }
        }
        io.list(&mut self.data)?;
        if io.major() >= 10 {
            // The state flags of faces and edges (13.14).
            self.counts
                .iter()
                .try_for_each(|&count| io.packet(&mut vec![0; count], Predictor::None, None))?;
        }
        Ok(())
    }
}
