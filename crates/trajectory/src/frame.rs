//! The particles of one moment.

use std::collections::BTreeMap;

use facetry_base::{Error, Report, Result, ResultExt};
use facetry_scene::{Bounds, Column, Particles};

use crate::Cell;

/// The particles of one moment.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// Its place in the file that it came from, from 0.
    pub index: usize,
    /// The simulated time.
    pub time: Option<f64>,
    /// The number of the simulation's step.
    pub step: Option<i64>,
    /// The simulation box.
    pub cell: Option<Cell>,
    /// The particles, in the file's order. A list without types has its own number, from 1.
    pub lists: Vec<Particles>,
    /// The names of types, such as chemical symbols, by their number.
    pub type_names: BTreeMap<u32, String>,
    /// Further named values, such as `energy` or `comment`.
    pub properties: Vec<(String, String)>,
}

impl Frame {
    /// A frame of these lists.
    pub fn new(lists: Vec<Particles>) -> Self {
        Self { lists, ..Self::default() }
    }

    /// The particles of all lists.
    pub fn particle_count(&self) -> usize {
        self.lists.iter().map(Particles::len).sum()
    }

    /// The box of the finite positions, without radii.
    pub fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        self.lists.iter().for_each(|list| bounds.merge(&list.bounds()));
        bounds
    }

    /// What orders it in time: its time, else its step, else its index.
    pub fn time_stamp(&self) -> f64 {
        self.time.or(self.step.map(|step| step as f64)).unwrap_or(self.index as f64)
    }

    /// Checks what writers rely on: that the columns of each list suit each other.
    pub fn check(&self) -> Result<()> {
        let mut lists = self.lists.iter().enumerate();
        lists.try_for_each(|(index, list)| list.check().within(|| format!("list {index}")))
    }

    /// Gives every particle this radius.
    pub fn set_radius(&mut self, radius: f32) {
        for list in &mut self.lists {
            list.radii = Some(Column::uniform(&[radius], list.len()));
        }
    }

    /// Makes the attribute of this name the intensity, in place of colours. A vector gives its
    /// length.
    pub fn color_by(&mut self, attribute: &str) -> Result<()> {
        for list in self.lists.iter_mut().filter(|list| !list.is_empty()) {
            let mut names = list.attributes.iter().map(|(name, _)| name.as_str());
            match names.position(|name| name.eq_ignore_ascii_case(attribute)) {
                Some(place) if list.attributes[place].1.width() == 1 => {
                    list.intensities = Some(list.attributes.remove(place).1);
                }
                Some(place) => list.intensities = Some(lengths(&list.attributes[place].1)),
                None if attribute == "intensity" && list.intensities.is_some() => {}
                None => {
                    let names: Vec<_> = list.attributes.iter().map(|(name, _)| name).collect();
                    let error = Error::usage(format!("there is no column {attribute:?}"));
                    return Err(error.with_hint(format!("the further columns are {names:?}")));
                }
            }
            (list.colors, list.intensity_range) = (None, None);
        }
        Ok(())
    }

    /// Reports that `format` has no place for the frame's properties, except those `kept`.
    #[doc(hidden)]
    pub fn report_lost_properties(&self, format: &str, kept: &[&str], report: &mut Report) {
        for (name, _) in self.properties.iter().filter(|(name, _)| !kept.contains(&&name[..])) {
            let message = format!("{format} has no place for a frame's {name:?}");
            // A title is no data, and nearly every plain XYZ file has one.
            if name == "comment" {
                report.note("particles.comment-dropped", message);
            } else {
                report.loss("particles.property-dropped", message);
            }
        }
    }

    /// The widest range of intensities that the lists state.
    pub(crate) fn intensity_range(&self) -> Option<[f64; 2]> {
        let ranges = self.lists.iter().filter_map(|list| list.intensity_range);
        ranges.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    /// Reports stated ranges of intensities that a format with no such range drops.
    pub(crate) fn report_lost_range(&self, format: &str, report: &mut Report) {
        if self.intensity_range().is_some() {
            let message = format!("{format} keeps intensities, but not their colour scale's range");
            report.note("particles.range-dropped", message);
        }
    }
}

fn lengths(vectors: &Column) -> Column {
    let squared = |row| (0..vectors.width()).map(|c| vectors.get(row, c).powi(2)).sum::<f64>();
    Column::from_vec((0..vectors.len()).map(|row| squared(row).sqrt() as f32).collect(), 1)
}
