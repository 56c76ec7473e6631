//! What a document shows to people: the viewer, and the bill of materials.

use std::borrow::Cow;

use facetry_viewer::{Page, Server};

use super::Document;
use crate::formats::html;
use crate::task::{Purpose, Task};
use crate::{Bom, Output, Report, Result};

impl Document {
    /// The indented bill of materials.
    pub fn bom(&self) -> Result<(Bom, Report)> {
        self.run(|task| Bom::of(&self.scene_for(Purpose::Anything, task)?, &task.job))
    }

    /// The model with the viewer, as one HTML page that needs no network.
    pub fn to_html(&self) -> Result<(String, Report)> {
        self.run(|task| html::to_string(&self.page(task)?, task))
    }

    /// A server of the viewer on the loopback address, ready to run. Port 0 takes any free one.
    pub fn serve(&self, port: u16) -> Result<(Server<'_>, Report)> {
        self.run(|task| Server::bind(self.page(task)?, port, &task.job, &mut task.report))
    }

    pub(super) fn write_html(&self, output: &mut Output, task: &mut Task<'_>) -> Result<()> {
        let page = self.page(task)?;
        task.protect_references(output);
        output.write_main(|out| html::write(&page, out, task))
    }

    fn page(&self, task: &mut Task<'_>) -> Result<Page<'_>> {
        let name = self.input.path().and_then(|path| path.file_name());
        let title = name.map_or("model".into(), |name| name.to_string_lossy().into_owned());
        let mut page = match self.trajectory() {
            Some(frames) => html::of_frames(title, frames, &self.options)?,
            None => {
                html::of_scene(title, Cow::Owned(self.scene_for(Purpose::Anything, task)?), task)?
            }
        };
        page.format =
            format!("{} {}", self.format, self.version().unwrap_or_default()).trim().into();
        page.layered = html::is_layered(self.format);
        Ok(page)
    }
}
