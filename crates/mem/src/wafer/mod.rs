//! Running a process on a piece of a wafer. Cross-sections and 3D models are both cut from it.

mod masks;
mod mesh;
mod pinches;
pub(crate) mod region;
pub(crate) mod solid;

use facetry_base::{Job, Result};

pub(crate) use self::masks::Window;
pub(crate) use self::mesh::mesh;
use self::region::Region;
use self::solid::Solid;
use crate::Process;
use crate::process::{Etch, Step};

/// Grid steps in a micrometre.
pub(crate) const STEPS: f64 = 1000.0;

pub(crate) fn on_grid(micrometres: f64) -> i64 {
    (micrometres * STEPS).round() as i64
}

/// A piece of a wafer during a process. Height 0 is the top of the substrate.
pub(crate) struct Wafer<'a> {
    process: &'a Process,
    masks: Vec<Region>,
    /// The piece, which is larger than the window by the reach of the process.
    plan: Region,
    /// For each film so far: that film together with all earlier ones.
    ///
    /// Films on their own would meet along edges that rounding makes differ, and the next
    /// deposition would grow each gap and sliver there into a ridge.
    stacks: Vec<Solid>,
    /// Films that a release removed, but that `stacks` still holds.
    released: Vec<usize>,
}

impl<'a> Wafer<'a> {
    fn new(process: &'a Process, masks: Vec<Region>, plan: Region) -> Self {
        let stacks = vec![Solid::below(0, plan.clone())];
        Self { process, masks, plan, stacks, released: Vec::new() }
    }

    /// The height below which the substrate is not shown.
    pub(crate) fn floor(&self) -> i64 {
        -on_grid(self.process.films[0].thickness)
    }

    /// Each film that is there: its number, what it makes up with earlier films, and those.
    pub(crate) fn films(&self) -> impl Iterator<Item = (usize, &Solid, Option<&Solid>)> {
        let present = (0..self.stacks.len()).filter(|film| !self.released.contains(film));
        present.map(|film| (film, &self.stacks[film], self.stacks[..film].last()))
    }

    pub(crate) fn apply(&mut self, step: &Step, job: &Job) -> Result<()> {
        match step {
            Step::Release(films) => self.released.extend(films),
            Step::Deposit { film, planarize } => {
                self.settle_release();
                let films = &self.process.films;
                let stack = if *planarize {
                    // The level is the same all over the wafer, whatever this piece holds.
                    let level = films[1..=*film].iter().map(|film| on_grid(film.thickness)).sum();
                    Solid::below(level, self.plan.clone())
                } else {
                    self.stacks[film - 1].coated(on_grid(films[*film].thickness), &self.plan)
                };
                job.charge(64 * stack.vertex_count() as u64)?;
                self.stacks.push(stack);
            }
            Step::Etch(etch) => {
                self.settle_release();
                self.etch(etch);
            }
        }
        job.advance(1)
    }

    /// The films from `first` to `last` on their own.
    fn run_of(&self, first: usize, last: usize) -> Solid {
        match self.stacks[..first].last() {
            Some(earlier) => self.stacks[last].minus(earlier).map(Region::cleaned),
            None => self.stacks[last].clone(),
        }
    }

    fn settle_release(&mut self) {
        for film in std::mem::take(&mut self.released) {
            self.remove(&self.run_of(film, film), film);
        }
    }

    fn remove(&mut self, part: &Solid, earliest_film: usize) {
        self.stacks[earliest_film..].iter_mut().for_each(|stack| *stack = stack.minus(part));
    }

    fn etch(&mut self, etch: &Etch) {
        let opening = match [etch.keep, etch.cut].map(|mask| mask.map(|mask| &self.masks[mask])) {
            [Some(keep), Some(cut)] => self.plan.minus(&keep.minus(cut)),
            [Some(keep), None] => self.plan.minus(keep),
            [None, Some(cut)] => cut.clone(),
            [None, None] => self.plan.clone(),
        };
        let Some(&earliest) = etch.films.iter().min().filter(|_| !opening.is_empty()) else {
            return;
        };
        let whole = &self.stacks[self.stacks.len() - 1];

        let spared: Vec<usize> =
            (0..self.stacks.len()).filter(|film| !etch.films.contains(film)).collect();
        let runs =
            spared.chunk_by(|a, b| a + 1 == *b).map(|run| self.run_of(run[0], run[run.len() - 1]));
        let stops = runs
            .fold(Solid::column(Region::default()), |all, run| all.combine(&run, Region::union));

        let mut removed = Solid::column(opening).minus(&stops.shadow()).raised(on_grid(etch.leave));
        if let Some(depth) = etch.depth {
            removed = removed.minus(&whole.shadow().raised(-on_grid(depth)));
        }
        if etch.undercut > 0.0 {
            let reached = removed.combine(whole, Region::within);
            removed =
                reached.map(|plan| plan.grown(etch.undercut * STEPS, &self.plan)).minus(&stops);
        }
        self.remove(&removed, earliest);
    }
}
