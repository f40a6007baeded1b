//! Frame timings in the trace event format, which Perfetto and Chrome open.

use glanz::FrameReport;
use serde_json::{Value, json};

const HOST_TRACK: u32 = 1;
const DEVICE_TRACK: u32 = 2;

/// Only durations are measured, so start times are synthesised: frames follow each other without a gap, and so do a
/// frame's passes, starting at the end of recording.
#[derive(Default)]
pub struct Trace {
    events: Vec<Value>,
    now_ms: f64,
}

impl Trace {
    pub fn add(&mut self, frame_ms: f64, frame: &FrameReport) {
        let mut event = |track: u32, name: &str, start_ms: f64, ms: f64, barriers: &[String]| {
            let ts = start_ms * 1e3;
            let dur = ms * 1e3;
            self.events.push(json!({ "ph": "X", "pid": 1, "tid": track, "name": name, "ts": ts, "dur": dur, "args": { "barriers": barriers } }));
            start_ms + ms
        };
        let end_ms = event(HOST_TRACK, "frame", self.now_ms, frame_ms, &[]);
        let mut ms = event(HOST_TRACK, "culling and recording", self.now_ms, frame.host.recording_ms, &[]);
        for pass in &frame.passes {
            ms = event(DEVICE_TRACK, &pass.name, ms, pass.gpu_ms.unwrap_or(0.0), &pass.barriers);
        }
        self.now_ms = end_ms.max(ms);
    }

    pub fn json(&self) -> String {
        let name = |(track, name)| json!({ "ph": "M", "pid": 1, "tid": track, "name": "thread_name", "args": { "name": name } });
        let names = [(HOST_TRACK, "host"), (DEVICE_TRACK, "device")].map(name);
        json!({ "traceEvents": Vec::from_iter(names.iter().chain(&self.events)) }).to_string()
    }
}
