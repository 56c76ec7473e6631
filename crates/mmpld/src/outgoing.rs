//! A list on its way into a file, measured as it passes.

use std::io::Write;

use facetry_base::{Report, Result};
use facetry_scene::Bounds;

use crate::encode::Encoder;
use crate::file::lacks_box;
use crate::{List, Version, boxes};

/// The room that some particles take.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Extent {
    pub(crate) positions: Bounds,
    pub(crate) largest_radius: f32,
}

impl Extent {
    pub(crate) const NONE: Self = Self { positions: Bounds::EMPTY, largest_radius: 0.0 };

    fn add(&mut self, list: &List) -> Result<()> {
        let particles = list.particles()?;
        let positions = particles.bounds();
        let radii = particles.radii.map(|radii| radii.ranges()[0][1] as f32);
        let largest = radii.filter(|radius| radius.is_finite());
        self.merge(&Self { positions, largest_radius: largest.unwrap_or(0.0) });
        Ok(())
    }

    fn merge(&mut self, other: &Self) {
        self.positions.merge(&other.positions);
        self.largest_radius = self.largest_radius.max(other.largest_radius);
    }
}

#[derive(Clone)]
pub(crate) struct Outgoing<'a> {
    pub(crate) list: List,
    /// What makes its data, unless it has that already.
    pub(crate) encoder: Option<Encoder<'a>>,
}

impl From<List> for Outgoing<'_> {
    fn from(list: List) -> Self {
        Self { list, encoder: None }
    }
}

impl Outgoing<'_> {
    /// Adds the list to `extent`, and gives its size in the file.
    pub(crate) fn write(
        mut self,
        version: Version,
        mut extent: Option<&mut Extent>,
        out: &mut dyn Write,
        report: &mut Report,
    ) -> Result<u64> {
        if version != Version::V1_1 && self.list.clusters.iter().any(|c| !c.data.is_empty()) {
            report.loss("mmpld.clusters-dropped", "cluster data is only kept in MMPLD 1.1");
        }
        if version == Version::V1_3 && (self.list.bounding_box.is_none() || lacks_box(&self.list)) {
            // The box comes before the data, so this version takes a pass of its own.
            let mut own = Extent::NONE;
            self.pieces(&mut Report::new(), |piece| own.add(piece))?;
            self.list.bounding_box = Some(boxes::around(&own.positions));
            extent.take().into_iter().for_each(|extent| extent.merge(&own));
        }
        self.list.write(version, out, |out| {
            self.pieces(report, |piece| {
                extent.iter_mut().try_for_each(|extent| extent.add(piece))?;
                Ok(out.write_all(&piece.data)?)
            })
        })
    }

    fn pieces(&self, report: &mut Report, mut take: impl FnMut(&List) -> Result<()>) -> Result<()> {
        match &self.encoder {
            Some(encoder) => encoder.pieces(&self.list, report, take),
            None => take(&self.list),
        }
    }
}
