//! Writing a scene in any format.

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use facetry_scene::{Scene, Transform, Unit};

use crate::exact;
use crate::format::{Bodies, Writer};
use crate::task::{Purpose, Task};
use crate::{Error, Format, Options, Output, Report, Result};

/// What a job wrote, and what it has to say.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// Every file written.
    pub written: Vec<PathBuf>,
    /// What was odd, skipped or approximated.
    pub report: Report,
}

/// A checked scene that holds geometry, as a writer gets it.
pub(crate) struct Export<'a> {
    pub(crate) scene: &'a Scene,
    /// From the scene's unit and axes to the output's. It goes above the roots.
    pub(crate) transform: Transform,
    /// The unit of the numbers after `transform`.
    pub(crate) unit: Option<Unit>,
}

/// Writes a scene in the format of the path's extension, whole or not at all.
pub fn save(scene: &Scene, path: impl AsRef<Path>, options: &Options) -> Result<Outcome> {
    let (target, writer) = Format::of_output(path.as_ref(), options)?;
    let mut task = Task::new(options);
    let mut output = Output::new(path.as_ref());
    scene.check(&task.job)?;
    let mut scene = Cow::Borrowed(scene);
    if exact::needs_mesh(&scene, Purpose::Writing(target)) {
        exact::tessellate_for(Purpose::Writing(target), scene.to_mut(), &mut task)?;
    }
    let scene = crate::annotations::for_writing(&scene, target, &mut task);
    write_scene(&scene, writer, &mut output, &mut task)?;
    finish(output, task)
}

pub(crate) fn write_scene(
    scene: &Scene,
    writer: &Writer,
    output: &mut Output,
    task: &mut Task<'_>,
) -> Result<()> {
    let counts = scene.count(&task.job)?;
    let has_bodies = writer.bodies != Bodies::Never && exact::unmeshed(scene) > 0;
    if [counts.triangles, counts.lines, counts.points] == [0; 3] && !has_bodies {
        return Err(task.with_losses(Error::invalid("there is no geometry to write")));
    }
    task.enforce_strictness()?;
    task.protect_references(output);

    let options = task.options;
    let unit = options.units.or(writer.unit).or(scene.unit);
    if scene.unit.is_none() && options.units.is_none() && writer.unit.is_some() {
        let message = "the input states no unit, so its numbers are kept; see --input-units";
        task.report.note("unit.unknown", message);
    }
    let factor = scene.unit.zip(unit).map_or(1.0, |(from, to)| from.metres() / to.metres());
    let up = options.up.or(writer.up).unwrap_or(scene.up);
    let transform = scene.up.turn_to(up) * Transform::scale([factor; 3]);
    (writer.write)(&Export { scene, transform, unit }, output, task)
}

/// Makes the output appear, unless a strict task lost something.
pub(crate) fn finish(output: Output, task: Task<'_>) -> Result<Outcome> {
    task.enforce_strictness()?;
    // A cancelled job leaves nothing.
    task.job.advance(0)?;
    Ok(Outcome { written: output.commit()?, report: task.report })
}
