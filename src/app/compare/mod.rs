//! `glanz compare`: one scene under several presets, each measured against a reference.

mod entry;
mod flip;
mod measure;
mod page;
mod plane;
mod plot;
mod png;
mod report;
mod sheet;

use std::path::PathBuf;

use clap::Args;
use glanz::{Aov, Destination, Scene, Settings, Shot};

use super::error::Result;
use super::options::PictureOptions;
use super::outputs::{OutputGuard, create_folder};
use super::{console, interrupt};
use entry::Entry;
use measure::Rendering;
use report::{Evaluator, Outcome, Report, Row};

struct ReportFile {
    name: &'static str,
    encode: fn(&Report) -> Result<Vec<u8>>,
}

const FILES: [ReportFile; 3] = [
    ReportFile { name: "compare.html", encode: |report| Ok(page::write(report)?.into()) },
    ReportFile { name: "compare.png", encode: |report| Ok(png::encode(&sheet::draw(report))?) },
    ReportFile { name: "compare.json", encode: |report| Ok((serde_json::to_string_pretty(report)? + "\n").into()) },
];

#[derive(Args)]
pub struct Compare {
    /// The presets to measure, by name or file. A+B combines two presets in one entry
    #[arg(long = "presets", value_name = "A,B,...", required = true, value_delimiter = ',')]
    #[arg(value_parser = Entry::parse)]
    entries: Vec<Entry>,
    /// The preset that they are measured against
    #[arg(long, value_name = "PRESET", default_value = "reference", value_parser = Entry::parse)]
    reference: Entry,
    /// The folder for compare.html, compare.png and compare.json. It is created if it does not exist
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Compare an AOV's picture instead of the colours. For `shadow`, choose a reference with exact shadows
    #[arg(long, value_name = "KIND", requires = "reference")]
    aov: Option<Aov>,
    #[command(flatten)]
    picture: PictureOptions,
}

/// What all entries have in common.
struct Setup {
    scene: Scene,
    shot: Shot,
    /// The settings that an entry's presets are applied to.
    base: Settings,
    /// The settings of an entry with no presets.
    shared: Settings,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let setup = self.setup()?;
        // Read every preset before any slow work, so that a typo is reported at once.
        let reference = self.settings(&setup, &self.reference)?;
        let mut entries: Vec<_> = self.entries.iter().map(|entry| self.settings(&setup, entry)).collect();
        if entries.iter().all(|entry| entry.is_err()) {
            return entries.swap_remove(0).map(drop).map_err(Into::into);
        }
        entries.iter().filter_map(|entry| entry.as_ref().err()).for_each(|error| log::warn!("{error}"));
        let destinations = self.destinations(&setup.scene)?;

        let report = self.measure(&setup, reference, entries)?;
        log::info!("writing to {}", self.output.display());
        let contents = FILES.iter().map(|file| (file.encode)(&report)).collect::<Result<Vec<_>>>()?;
        interrupt::defer_during(|| destinations.iter().zip(contents).try_for_each(|(file, bytes)| file.write(&bytes)))?;
        console::print(&report.table())?;
        match report.entries.len() - report.measured().count() {
            0 => Ok(()),
            refused => Err(format!("{refused} of {} presets could not be measured", report.entries.len()).into()),
        }
    }

    fn setup(&self) -> Result<Setup> {
        let (scene, base) = self.picture.open_with_presets(self.picture.source(), &self.picture.shared_inputs()?)?;
        let shared = self.picture.apply_assignments(base.clone())?;
        let mut shot = self.picture.shot(&scene, shared.clone())?;
        shot.aovs.extend(self.aov);
        Ok(Setup { scene, shot, base, shared })
    }

    /// An entry's settings. All entries share one tone mapping, because a different curve or exposure would dominate
    /// the error that is being measured.
    fn settings(&self, setup: &Setup, entry: &Entry) -> glanz::Result<Settings> {
        let mut settings = self.picture.apply_assignments(entry.apply_to(&setup.base)?)?;
        let entry_tonemap = std::mem::replace(&mut settings.tonemap, setup.shared.tonemap.clone());
        if entry_tonemap != settings.tonemap && self.aov.is_none() {
            let name = report::one_line(&entry.name);
            log::warn!("{name}: its tonemap settings are left out, as all pictures share those of --preset and --set");
        }
        Ok(settings)
    }

    fn destinations(&self, scene: &Scene) -> Result<Vec<Destination>> {
        let folder = &self.output;
        create_folder(folder)?;
        let destinations = FILES.iter().map(|file| Destination::for_bytes(folder.join(file.name)));
        let destinations = destinations.collect::<glanz::Result<Vec<_>>>()?;
        let presets = self.entries.iter().chain([&self.reference]).flat_map(|entry| &entry.presets);
        let mut guard = OutputGuard::default();
        guard.protect(self.picture.inputs().iter().chain(presets));
        guard.protect(scene.sources());
        destinations.iter().try_for_each(|destination| guard.claim(destination))?;
        Ok(destinations)
    }

    fn measure(&self, setup: &Setup, reference: Settings, entries: Vec<glanz::Result<Settings>>) -> Result<Report> {
        let reference = self.render(setup, &self.reference, reference)?;
        if self.aov == Some(Aov::Shadow) && reference.picture.iter().all(|&byte| byte == 0) {
            log::warn!("the reference is all black: no light reaches anything in view");
        }
        let evaluator = Evaluator::new(&reference.picture);
        let device = reference.device.clone();
        let entries = self.entries.iter().zip(entries).map(|(entry, settings)| {
            let outcome = match settings.and_then(|settings| self.render(setup, entry, settings)) {
                Ok(rendering) => Outcome::Measured(evaluator.measure(rendering)),
                Err(error) => Outcome::Refused { refused: error.to_string() },
            };
            Row { name: entry.name.clone(), outcome }
        });
        Ok(Report {
            scene: self.picture.source().display().to_string(),
            size: self.picture.size,
            device,
            aov: self.aov.map(|kind| kind.to_string()),
            tonemap: setup.shared.tonemap.clone(),
            entries: entries.collect(),
            reference: Row { name: self.reference.name.clone(), outcome: evaluator.measure(reference) },
        })
    }

    fn render(&self, setup: &Setup, entry: &Entry, settings: Settings) -> glanz::Result<Rendering> {
        log::info!("rendering {}", report::one_line(&entry.name));
        let mut shot = setup.shot.clone();
        shot.settings = Some(settings);
        measure::render(&self.picture.device(), &setup.scene, shot)
    }
}
