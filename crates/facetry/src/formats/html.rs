//! The browser viewer, as one file.

use std::borrow::Cow;
use std::io::Write;

use facetry_scene::Scene;
use facetry_trajectory::Trajectory;
use facetry_viewer::{Content, Page};

use super::{layout, mem, particles};
use crate::format::{Annotations, Row, Writer};
use crate::task::Task;
use crate::{Error, Format, Options, Result};

pub(crate) const HTML: Format = Format(&Row {
    name: "html",
    description: "the model with its viewer, in one file for any browser",
    extensions: &["html", "htm"],
    reader: None,
    writer: Some(
        Writer::new(|export, output, task| {
            let page = of_scene(output.stem(), Cow::Borrowed(export.scene), task)?;
            output.write_main(|out| write(&page, out, task))
        })
        .annotations(Annotations::Always),
    ),
});

pub(crate) fn write(page: &Page<'_>, out: &mut dyn Write, task: &mut Task<'_>) -> Result<()> {
    page.write_html(out, &task.job, &mut task.report)
}

pub(crate) fn to_string(page: &Page<'_>, task: &mut Task<'_>) -> Result<String> {
    let mut html = Vec::new();
    write(page, &mut html, task)?;
    task.enforce_strictness()?;
    Ok(String::from_utf8(html).map_err(std::io::Error::other)?)
}

pub(crate) fn of_scene<'a>(
    title: String,
    scene: Cow<'a, Scene>,
    task: &Task<'_>,
) -> Result<Page<'a>> {
    let counts = scene.count(&task.job)?;
    if [counts.triangles, counts.lines, counts.points] == [0; 3] {
        return Err(task.with_losses(Error::invalid("there is no geometry to show")));
    }
    let mut page = Page::new(title, Content::Scene(scene));
    page.unit = task.options.units;
    Ok(page)
}

pub(crate) fn of_frames<'a>(
    title: String,
    source: &'a dyn Trajectory,
    options: &'a Options,
) -> Result<Page<'a>> {
    let frames = Box::new(particles::as_chosen(source, options)?);
    let (unit, up) = (options.input_units, options.input_up.unwrap_or_default());
    let mut page = Page::new(title, Content::Frames { frames, unit, up });
    (page.unit, page.may_skip_frames) = (options.units, options.frames.is_none());
    Ok(page)
}

/// Whether the scenes of a format are masks or films.
pub(crate) fn is_layered(format: Format) -> bool {
    [mem::MEM, layout::DXF, layout::GDS].contains(&format)
}
