//! Pictures of a model.

use std::io::Write;

use crate::Format;
use crate::format::{Annotations, Row, Writer};

pub(crate) const PNG: Format = Format(&Row {
    name: "png",
    description: "a shaded picture",
    extensions: &["png"],
    reader: None,
    writer: Some(
        Writer::new(|export, output, task| {
            let settings = &mut task.options.picture.clone();
            settings.annotations |= task.options.annotations;
            // Drawn once the file is open, so that an unwritable one costs no waiting.
            output.write_main(|out| {
                let pixels =
                    facetry_render::render(export.scene, settings, &task.job, &mut task.report)?;
                Ok(out.write_all(&pixels.to_png()?)?)
            })
        })
        .annotations(Annotations::OnRequest),
    ),
});
