//! `glanz doctor`: checks this machine's devices against known answers, and prints a report for a bug ticket.

mod checks;

use std::path::Path;
use std::time::Instant;

use clap::Args;
use glanz::{DeviceInfo, DeviceOptions, Error, Renderer};
use serde::Serialize;
use serde_json::json;

use super::error::Result;
use super::{console, info};
use checks::CHECKS;

#[derive(Args)]
pub struct Doctor {
    /// Check only this device: its index in `glanz info`, or part of its name
    #[arg(long, value_name = "DEVICE")]
    device: Option<String>,
    /// Print the results as one JSON object
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct DeviceReport {
    #[serde(flatten)]
    device: DeviceInfo,
    /// Whether the validation layers were installed, and so watched the checks.
    validated: bool,
    checks: Vec<CheckReport>,
}

#[derive(Serialize)]
struct CheckReport {
    name: &'static str,
    status: Status,
    /// What was wrong, or why the device cannot run the check.
    detail: Option<String>,
    seconds: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Passed,
    Unsupported,
    Failed,
}

impl Doctor {
    pub fn run(self) -> Result<()> {
        let version = env!("CARGO_PKG_VERSION");
        let system = format!("{} on {}", std::env::consts::OS, std::env::consts::ARCH);
        self.print(&format!("glanz {version}, {system}"))?;
        let devices = match &self.device {
            Some(wanted) => vec![open(wanted, false)?.device().clone()],
            None => glanz::devices()?,
        };
        let white = tempfile::Builder::new().suffix(".png").tempfile()?;
        image::RgbImage::from_pixel(2, 1, [u8::MAX; 3].into()).save(white.path())?;
        let reports =
            devices.into_iter().map(|device| self.examine(device, white.path())).collect::<Result<Vec<_>>>()?;

        let count =
            |status| reports.iter().flat_map(|report| &report.checks).filter(|check| check.status == status).count();
        let (passed, failed) = (count(Status::Passed), count(Status::Failed));
        if self.json {
            let is_ok = failed == 0 && passed > 0;
            console::print_json(&json!({ "version": version, "system": system, "devices": reports, "ok": is_ok }))?;
        }
        self.print(&format!("\n{passed} passed, {failed} failed, {} unsupported", count(Status::Unsupported)))?;
        match (passed, failed) {
            (0, 0) => Err("no device is usable".into()),
            (_, 0) => Ok(()),
            _ => Err(format!("{failed} of the checks failed. Please attach this report to a bug ticket").into()),
        }
    }

    /// Each line is printed as soon as it is known, so that a driver's crash shows which check caused it.
    fn examine(&self, device: DeviceInfo, white: &Path) -> Result<DeviceReport> {
        self.print(&format!("\n{}", console::columns(&info::device_rows(&device))))?;
        let mut report = DeviceReport { device, validated: false, checks: Vec::new() };
        if report.device.unusable.is_some() {
            return Ok(report);
        }
        let index = report.device.index.to_string();
        let mut renderer = open(&index, true).ok();
        report.validated = renderer.is_some();
        self.print(if report.validated { "  under the validation layers" } else { "  without the validation layers" })?;
        for check in CHECKS {
            let start = Instant::now();
            let started = renderer.take().map_or_else(|| open(&index, report.validated), Ok);
            let (status, detail) = match started.and_then(|started| check.run(renderer.insert(started), white)) {
                Ok(faults) if faults.is_empty() => (Status::Passed, None),
                Ok(faults) => (Status::Failed, Some(faults.join("; "))),
                Err(Error::Unsupported(reason)) => (Status::Unsupported, Some(reason)),
                Err(error) => {
                    // The device may be lost, so the next check gets a new one.
                    renderer = None;
                    (Status::Failed, Some(error.to_string()))
                }
            };
            let word = match status {
                Status::Passed => "ok",
                Status::Unsupported => "unsupported",
                Status::Failed => "FAILED",
            };
            let suffix = detail.as_ref().map(|detail| format!(": {detail}")).unwrap_or_default();
            self.print(&format!("  {:24}{word}{suffix}", check.name))?;
            report.checks.push(CheckReport {
                name: check.name,
                status,
                detail,
                seconds: start.elapsed().as_secs_f64(),
            });
        }
        Ok(report)
    }

    fn print(&self, line: &str) -> Result<()> {
        if self.json { Ok(()) } else { console::print(line) }
    }
}

fn open(device: &str, validate: bool) -> glanz::Result<Renderer> {
    let mut options = DeviceOptions::default();
    options.device = Some(device.into());
    options.validate = validate;
    Renderer::with_options(&options)
}
