//! Collects and prints the measured times.

use std::collections::BTreeMap;
use std::path::PathBuf;

pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Times in milliseconds, by name.
pub type Times = BTreeMap<String, f64>;

pub struct Results {
    pub filter: String,
    pub baseline: Times,
    pub times: Times,
    /// The folder for baselines and plots.
    pub folder: PathBuf,
}

impl Results {
    pub fn is_selected(&self, bench: &str) -> bool {
        bench.contains(&self.filter)
    }

    /// Records a time, and prints it with its change from the baseline.
    pub fn add(&mut self, bench: &str, label: &str, ms: f64) {
        let key = format!("{bench}: {label}");
        let change = self.baseline.get(&key).map(|before| format!("{:+8.1}%", 100.0 * (ms / before - 1.0)));
        println!("{key:64}{ms:10.2} ms{}", change.unwrap_or_default());
        self.times.insert(key, ms);
    }
}
