//! `glanz compare`: one scene under several presets, each measured against a reference.

mod entry;
mod flip;
mod measure;
mod page;
mod plane;
mod plot;
mod report;
mod sheet;

use std::path::PathBuf;

use clap::Args;
use glanz::{Aov, Destination, Scene, Settings, Shot};
use image::codecs::png::PngEncoder;
use image::{ImageResult, RgbImage};

use super::options::PictureOptions;
use super::outputs::{Ledger, make_folder};
use super::{Result, console, interrupt};
use entry::Entry;
use measure::Rendering;
use report::{Judge, Outcome, Report, Row};

type Encode = fn(&Report) -> Result<Vec<u8>>;

const FILES: [(&str, Encode); 3] = [
    ("compare.html", |report| Ok(page::write(report)?.into())),
    ("compare.png", |report| Ok(png(&sheet::draw(report))?)),
    ("compare.json", |report| Ok((serde_json::to_string_pretty(report)? + "\n").into())),
];

#[derive(Args)]
pub struct Compare {
    /// The presets to measure, by name or file. A+B stacks two in one entry
    #[arg(long = "presets", value_name = "A,B,...", required = true, value_delimiter = ',')]
    #[arg(value_parser = Entry::parse)]
    entries: Vec<Entry>,
    /// What they are measured against
    #[arg(long, value_name = "PRESET", default_value = "reference", value_parser = Entry::parse)]
    reference: Entry,
    /// The folder for compare.html, compare.png and compare.json. It is made if it is missing
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Compare an AOV's picture in place of the colours. For `shadow`, name a reference with exact shadows
    #[arg(long, value_name = "KIND", requires = "reference")]
    aov: Option<Aov>,
    #[command(flatten)]
    picture: PictureOptions,
}

/// What all entries have in common.
struct Subject {
    scene: Scene,
    shot: Shot,
    /// The settings that an entry's presets go on top of.
    base: Settings,
    /// The settings of an entry with no presets.
    shared: Settings,
}

impl Compare {
    pub fn run(self) -> Result<()> {
        let subject = self.subject()?;
        // Every preset is read before any slow work, so that a slip shows at once.
        let reference = self.settings(&subject, &self.reference)?;
        let mut entries: Vec<_> = self.entries.iter().map(|entry| self.settings(&subject, entry)).collect();
        if entries.iter().all(|entry| entry.is_err()) {
            return entries.swap_remove(0).map(drop).map_err(Into::into);
        }
        entries.iter().filter_map(|entry| entry.as_ref().err()).for_each(|error| log::warn!("{error}"));
        let destinations = self.destinations(&subject.scene)?;

        let report = self.measure(&subject, reference, entries)?;
        log::info!("writing to {}", self.output.display());
        let contents = FILES.iter().map(|(_, encode)| encode(&report)).collect::<Result<Vec<_>>>()?;
        interrupt::deferred(|| destinations.iter().zip(contents).try_for_each(|(file, bytes)| file.write(&bytes)))?;
        console::print(&report.table())?;
        match report.entries.len() - report.measured().count() {
            0 => Ok(()),
            refused => Err(format!("{refused} of {} presets could not be measured", report.entries.len()).into()),
        }
    }

    fn subject(&self) -> Result<Subject> {
        let (scene, base) = self.picture.open_with_presets(self.picture.source(), &self.picture.common()?)?;
        let shared = self.picture.finish(base.clone())?;
        let mut shot = self.picture.shot(&scene, shared.clone())?;
        shot.aovs.extend(self.aov);
        Ok(Subject { scene, shot, base, shared })
    }

    /// All share one tone mapping: a different curve or exposure would drown the error that is to be measured.
    fn settings(&self, subject: &Subject, entry: &Entry) -> glanz::Result<Settings> {
        let mut settings = self.picture.finish(entry.over(&subject.base)?)?;
        let own = std::mem::replace(&mut settings.tonemap, subject.shared.tonemap.clone());
        if own != settings.tonemap && self.aov.is_none() {
            let name = report::one_line(&entry.name);
            log::warn!("{name}: its tonemap settings are left out, as all pictures share those of --preset and --set");
        }
        Ok(settings)
    }

    fn destinations(&self, scene: &Scene) -> Result<Vec<Destination>> {
        let folder = &self.output;
        make_folder(folder)?;
        let destinations = FILES.iter().map(|(name, _)| Destination::for_bytes(folder.join(name)));
        let destinations = destinations.collect::<glanz::Result<Vec<_>>>()?;
        let presets = self.entries.iter().chain([&self.reference]).flat_map(|entry| &entry.presets);
        let mut ledger = Ledger::default();
        ledger.protect(self.picture.inputs().iter().chain(presets));
        ledger.protect(scene.sources());
        destinations.iter().try_for_each(|destination| ledger.claim(destination))?;
        Ok(destinations)
    }

    fn measure(&self, subject: &Subject, reference: Settings, entries: Vec<glanz::Result<Settings>>) -> Result<Report> {
        let reference = self.render(subject, &self.reference, reference)?;
        if self.aov == Some(Aov::Shadow) && reference.picture.iter().all(|&byte| byte == 0) {
            log::warn!("the reference is all black: no light reaches anything in view");
        }
        let (judge, device) = (Judge::new(&reference.picture), reference.device.clone());
        let entries = self.entries.iter().zip(entries).map(|(entry, settings)| {
            let outcome = match settings.and_then(|settings| self.render(subject, entry, settings)) {
                Ok(rendering) => Outcome::Measured(judge.measure(rendering)),
                Err(error) => Outcome::Refused { refused: error.to_string() },
            };
            Row { name: entry.name.clone(), outcome }
        });
        Ok(Report {
            scene: self.picture.source().display().to_string(),
            size: self.picture.size,
            device,
            aov: self.aov.map(|kind| kind.to_string()),
            tonemap: subject.shared.tonemap.clone(),
            entries: entries.collect(),
            reference: Row { name: self.reference.name.clone(), outcome: judge.measure(reference) },
        })
    }

    fn render(&self, subject: &Subject, entry: &Entry, settings: Settings) -> glanz::Result<Rendering> {
        log::info!("rendering {}", report::one_line(&entry.name));
        let mut shot = subject.shot.clone();
        shot.settings = Some(settings);
        measure::render(&self.picture.device(), &subject.scene, shot)
    }
}

fn png(picture: &RgbImage) -> ImageResult<Vec<u8>> {
    let mut bytes = Vec::new();
    picture.write_with_encoder(PngEncoder::new(&mut bytes)).map(|()| bytes)
}
