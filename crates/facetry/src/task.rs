//! The state of one call into the library, as formats see it.

use facetry_base::Output;

use crate::{Error, ErrorKind, Format, Job, Options, Report, Result};

/// What a scene is made for, so that nothing else is decoded.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    /// Nodes and names; no geometry.
    Structure,
    /// Counting and measuring.
    Measuring,
    /// Writing this format.
    Writing(Format),
    /// Whatever a user of the library may do with it.
    Anything,
}

/// One call's options, limits and findings.
pub(crate) struct Task<'a> {
    pub(crate) options: &'a Options,
    pub(crate) job: Job,
    pub(crate) report: Report,
}

impl<'a> Task<'a> {
    pub(crate) fn new(options: &'a Options) -> Self {
        let job = Job::new(options.limits)
            .with_keep_going(options.keep_going)
            .with_progress(options.progress.clone());
        Self { options, job, report: Report::new() }
    }

    /// Keeps an output from replacing any file that was read so far besides the input.
    pub(crate) fn protect_references(&self, output: &mut Output) {
        self.job.referenced_files().iter().for_each(|file| output.protect(file));
    }

    /// Fails if the task is strict and something was lost.
    pub(crate) fn enforce_strictness(&self) -> Result<()> {
        if self.options.strict && self.report.has_losses() {
            let error = Error::new(ErrorKind::Loss, "something would be lost");
            return Err(self.with_losses(error.with_hint("without --strict, these are warnings")));
        }
        Ok(())
    }

    /// Lists the losses under an error that they explain, since a failed call returns no report.
    pub(crate) fn with_losses(&self, error: Error) -> Error {
        let losses = self.report.iter().filter(|diagnostic| diagnostic.loss);
        let lines: Vec<String> = losses.map(ToString::to_string).collect();
        if lines.is_empty() { error } else { error.with_excerpt(lines.join("\n")) }
    }
}
