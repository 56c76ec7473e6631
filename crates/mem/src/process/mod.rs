//! The steps that turn masks into a device.

mod read;

use facetry_base::{Job, Report, Result};
use facetry_layout::Layout;

/// A sequence of depositions, etches and releases, as read from a TOML file.
#[derive(Debug, Clone, PartialEq)]
pub struct Process {
    name: String,
    /// The substrate, and then each film in the order of its deposition.
    pub(crate) films: Vec<Film>,
    /// The drawn layers that steps use.
    pub(crate) masks: Vec<String>,
    pub(crate) steps: Vec<Step>,
    ignored: Vec<String>,
    layer_numbers: Vec<(String, [u16; 2])>,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Film {
    pub(crate) name: String,
    pub(crate) thickness: f64,
    pub(crate) color: [u8; 3],
}

/// Films and masks are named by their places in the [`Process`].
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Step {
    Deposit { film: usize, planarize: bool },
    Etch(Etch),
    Release(Vec<usize>),
}

/// An etch from above, which stops on every film that it does not name.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Etch {
    pub(crate) films: Vec<usize>,
    /// The mask outside which it etches.
    pub(crate) keep: Option<usize>,
    /// The mask within which it etches.
    pub(crate) cut: Option<usize>,
    /// How far below the surface it goes at most.
    pub(crate) depth: Option<f64>,
    /// How far above the film that would stop it, it stops.
    pub(crate) leave: f64,
    /// How far it goes sideways, also beneath other films.
    pub(crate) undercut: f64,
}

impl Process {
    /// The file of the default process, for users to edit.
    pub const SUMMIT_V: &str = include_str!("summit-v.toml");

    /// The default process.
    pub fn summit_v() -> Result<Self> {
        Self::read(Self::SUMMIT_V.as_bytes(), &mut Report::new())
    }

    /// The name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether a step uses the layer of this name, in any letter case.
    pub fn uses(&self, layer: &str) -> bool {
        position(&self.masks, layer).is_some()
    }

    /// The GDSII layer and data type of each layer that it gives them for.
    pub fn layer_numbers(&self) -> &[(String, [u16; 2])] {
        &self.layer_numbers
    }

    /// Gives each layer that has only GDSII numbers the name that they have in this process.
    pub fn name_layers(&self, layout: &mut Layout) {
        for (name, numbers @ [number, data_type]) in &self.layer_numbers {
            let unnamed = layout.find_layer(&format!("L{number}D{data_type}"));
            if let Some(id) = unnamed.filter(|_| layout.find_layer(name).is_none()) {
                (layout[id].name, layout[id].numbers) = (name.clone(), Some(*numbers));
            }
        }
    }

    /// Reports each placed layer that is neither used nor ignored, and lines on the masks.
    pub(crate) fn report_unknown_layers(
        &self,
        layout: &Layout,
        job: &Job,
        report: &mut Report,
    ) -> Result<()> {
        for layer in layout.measure_layers(job)? {
            let name = &layer.name;
            if position(&self.ignored, name).is_some() {
                continue;
            }
            if !self.uses(name) {
                let message = format!(
                    "process {:?} does not know layer {name:?}, which was left out",
                    self.name
                );
                report.loss("mem.unknown-layer", message);
            } else if layer.lines > 0 {
                let message = format!("a line without a width on layer {name:?} was left out");
                report.loss("layout.lines-dropped", message).times(layer.lines);
            }
        }
        Ok(())
    }

    /// How far sideways a mask's edge can make itself felt.
    pub(crate) fn reach(&self) -> f64 {
        let reach = |step: &Step| match step {
            Step::Deposit { film, planarize: false } => self.films[*film].thickness,
            Step::Etch(etch) => etch.undercut,
            _ => 0.0,
        };
        // A mitred corner grows up to twice as far as an edge.
        2.0 * self.steps.iter().map(reach).sum::<f64>()
    }

    pub(crate) fn describe(&self, step: &Step) -> String {
        let names = |films: &[usize]| {
            films.iter().map(|&film| &self.films[film].name[..]).collect::<Vec<_>>().join(", ")
        };
        match step {
            Step::Deposit { film, planarize } => {
                let Film { name, thickness, .. } = &self.films[*film];
                format!(
                    "Deposit {name}, {thickness} µm{}",
                    if *planarize { ", planarised" } else { "" }
                )
            }
            Step::Etch(etch) => {
                let parts = [
                    etch.keep.map(|mask| format!(" outside {}", self.masks[mask])),
                    etch.keep.and(etch.cut).map(|_| " and".into()),
                    etch.cut.map(|mask| format!(" within {}", self.masks[mask])),
                    etch.depth.map(|depth| format!(", {depth} µm deep")),
                    (etch.leave > 0.0).then(|| format!(", leaving {} µm", etch.leave)),
                    (etch.undercut > 0.0).then(|| format!(", undercutting {} µm", etch.undercut)),
                ];
                format!(
                    "Etch {}{}",
                    names(&etch.films),
                    parts.into_iter().flatten().collect::<String>()
                )
            }
            Step::Release(films) => format!("Release: remove {}", names(films)),
        }
    }
}

/// The place of a name among others, in any letter case.
pub(crate) fn position<'a>(
    names: impl IntoIterator<Item = &'a String>,
    wanted: &str,
) -> Option<usize> {
    let wanted = wanted.trim().to_uppercase();
    names.into_iter().position(|name| name.trim().to_uppercase() == wanted)
}
