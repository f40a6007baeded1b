//! What a frame drew and what it cost, as the commands show it.

use glanz::{FrameReport, PassReport};

use super::console;

/// The passes of one frame that share a name.
pub struct PassTotal<'a> {
    pub name: &'a str,
    pub count: usize,
    pub gpu_ms: Option<f64>,
}

/// In the order in which each name first ran.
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

/// Of all passes, unless the device has no timestamps.
pub fn gpu_ms(frame: &FrameReport) -> Option<f64> {
    frame.passes.iter().map(|pass| pass.gpu_ms).sum()
}

/// The text of `--dump-frame`.
pub fn dump(frame: &FrameReport) -> String {
    frame.passes.iter().map(dump_pass).collect::<String>() + "\n" + &console::columns(&workload(frame))
}

fn dump_pass(pass: &PassReport) -> String {
    let time = pass.gpu_ms.map(|ms| format!(" ({ms:.2} ms)")).unwrap_or_default();
    let mut text = format!("{}{time}\n", pass.name);
    // Copies and compute passes are given none.
    if let Some([given, made]) = pass.primitives.filter(|&[given, _]| given > 0) {
        text += &format!("    primitives: {given} given, {made} sent to clipping\n");
    }
    text.extend(pass.barriers.iter().map(|barrier| format!("    barrier: {barrier}\n")));
    text
}

/// How much a frame drew, and how much it could leave out.
pub fn workload(frame: &FrameReport) -> [(String, String); 2] {
    [
        ("objects".into(), format!("{} drawn, {} culled", frame.objects_drawn, frame.objects_culled)),
        ("triangles".into(), format!("{} drawn, {} culled", frame.triangles_drawn, frame.triangles_culled)),
    ]
}
