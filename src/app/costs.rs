//! Summaries of what a frame drew and how long its passes took.

use glanz::{FrameReport, PassReport};

use super::console;

/// The total of the passes in one frame that share a name.
pub struct PassTotal<'a> {
    pub name: &'a str,
    pub count: usize,
    pub gpu_ms: Option<f64>,
}

/// Sums the passes by name, in the order in which each name first ran.
pub fn pass_totals(frame: &FrameReport) -> Vec<PassTotal<'_>> {
    let mut totals = Vec::<PassTotal>::new();
    for pass in &frame.passes {
        match totals.iter_mut().find(|total| total.name == pass.name) {
            Some(total) => {
                total.count += 1;
                total.gpu_ms = total.gpu_ms.zip(pass.gpu_ms).map(|(sum, ms)| sum + ms);
            }
            None => totals.push(PassTotal { name: &pass.name, count: 1, gpu_ms: pass.gpu_ms }),
        }
    }
    totals
}

/// The total GPU time of all passes, or `None` if the device has no timestamps.
pub fn gpu_ms(frame: &FrameReport) -> Option<f64> {
    frame.passes.iter().map(|pass| pass.gpu_ms).sum()
}

/// The text of `--dump-frame`.
pub fn dump(frame: &FrameReport) -> String {
    frame.passes.iter().map(dump_pass).collect::<String>() + "\n" + &console::columns(&draw_counts(frame))
}

fn dump_pass(pass: &PassReport) -> String {
    let time = pass.gpu_ms.map(|ms| format!(" ({ms:.2} ms)")).unwrap_or_default();
    let mut text = format!("{}{time}\n", pass.name);
    // Transfer and compute passes have no input primitives, so they get no line.
    if let Some([input, clipping]) = pass.primitives.filter(|&[input, _]| input > 0) {
        text += &format!("    primitives: {input} given, {clipping} sent to clipping\n");
    }
    text.extend(pass.barriers.iter().map(|barrier| format!("    barrier: {barrier}\n")));
    text
}

/// Table rows with the numbers of objects and triangles that were drawn and culled.
pub fn draw_counts(frame: &FrameReport) -> [(String, String); 2] {
    [
        ("objects".into(), format!("{} drawn, {} culled", frame.objects_drawn, frame.objects_culled)),
        ("triangles".into(), format!("{} drawn, {} culled", frame.triangles_drawn, frame.triangles_culled)),
    ]
}
