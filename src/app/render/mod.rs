//! `glanz render`: renders scenes to files. `plan` names the files, `frames` places the cameras, and `batch` renders.

mod batch;
mod cameras;
mod command;
mod frames;
mod list;
mod plan;
mod template;
mod text_file;

use std::path::PathBuf;
use std::time::Instant;

use super::console;
use super::error::Result;
use super::outputs::OutputGuard;
use batch::Batch;
pub use command::Render;
use plan::Plan;

impl Render {
    pub fn run(self) -> Result<()> {
        let started = Instant::now();
        let sources = self.sources()?;
        let mut guard = OutputGuard::default();
        guard.protect(self.picture.inputs().iter().chain(&self.list).chain(&self.frames.cameras));
        guard.protect(sources.iter().filter(|source| source.is_file()));
        let plan = Plan::new(&self, &sources)?;
        plan.check(&guard)?;

        let mut batch = Batch::new(&plan, guard)?;
        let mut failures = Vec::new();
        let models: Vec<_> = (0..sources.len()).filter(|&model| plan.has_model(model)).collect();
        let is_batch =
            sources.len() > 1 || plan.sequence.count() != Some(1) || self.skip_existing || self.shard.is_some();
        let mut remaining = models.len();
        for (done, &model) in models.iter().enumerate() {
            let progress = |part| {
                if is_batch {
                    console::progress((done as f64 + part) / models.len() as f64);
                }
            };
            match batch.run(model, progress) {
                Err(error) if sources.len() == 1 => return batch.finish().and(Err(error)),
                Err(error) => {
                    let source = sources[model].display().to_string();
                    let error = error.to_string();
                    let line = if error.starts_with(&source) { error } else { format!("{source}: {error}") };
                    log::error!("{line}");
                    failures.push(source);
                }
                Ok(()) => {}
            }
            remaining -= 1;
            if batch.is_stopped {
                break;
            }
        }
        console::end_progress();
        if is_batch {
            let written = batch.written;
            let skipped = batch.skipped;
            let seconds = started.elapsed().as_secs_f64();
            console::print_status(format_args!(
                "{written} written, {skipped} skipped, {} failed, in {seconds:.1} s",
                failures.len()
            ));
        }
        batch.finish()?;
        let untried = if remaining > 0 { format!(", and {remaining} more were not tried") } else { String::new() };
        match failures.len() {
            0 => Ok(()),
            failed => {
                Err(format!("{failed} of {} scenes failed{untried}:\n  {}", models.len(), failures.join("\n  ")).into())
            }
        }
    }

    fn sources(&self) -> Result<Vec<PathBuf>> {
        let sources = self.list.as_deref().map_or_else(|| Ok(self.picture.sources.clone()), list::read)?;
        if sources.iter().chain(&self.list).chain(&self.frames.cameras).filter(|path| path.as_os_str() == "-").count()
            > 1
        {
            return Err(glanz::Error::Argument("only one of the inputs can be standard input".into()).into());
        }
        Ok(sources)
    }
}
