//! Collects the pass reports of a picture's frames, without making the host wait for a frame in flight.

use std::collections::VecDeque;

use crate::gpu::{FRAMES_IN_FLIGHT, Frame, Gpu, Profile};
use crate::{PassReport, Result};

#[derive(Default)]
pub struct PassLog {
    counts_primitives: bool,
    passes: Vec<PassReport>,
    /// The frames that may not have finished, oldest first.
    in_flight: VecDeque<(Profile, Listing)>,
}

enum Listing {
    Separate,
    SummedByName,
}

impl PassLog {
    pub fn new(counts_primitives: bool) -> Self {
        Self { counts_primitives, ..Self::default() }
    }

    /// Begins a frame whose passes are reported one by one.
    pub fn frame<'g>(&mut self, gpu: &'g mut Gpu) -> Result<Frame<'g>> {
        self.begin(gpu, Listing::Separate)
    }

    /// Begins one of many similar frames, whose passes are summed by name.
    pub fn repeated_frame<'g>(&mut self, gpu: &'g mut Gpu) -> Result<Frame<'g>> {
        self.begin(gpu, Listing::SummedByName)
    }

    /// Waits for all of the frames, and returns their passes.
    pub fn wait(mut self, gpu: &mut Gpu) -> Result<Vec<PassReport>> {
        self.collect_all_but(gpu, 0).map(|()| self.passes)
    }

    fn begin<'g>(&mut self, gpu: &'g mut Gpu, listing: Listing) -> Result<Frame<'g>> {
        // The new frame has to wait for these in any case, since it reuses their slot.
        self.collect_all_but(gpu, FRAMES_IN_FLIGHT - 1)?;
        let mut frame = gpu.frame()?;
        self.in_flight.push_back((frame.profile(self.counts_primitives)?, listing));
        Ok(frame)
    }

    fn collect_all_but(&mut self, gpu: &mut Gpu, newest: usize) -> Result<()> {
        for (profile, listing) in self.in_flight.drain(..self.in_flight.len().saturating_sub(newest)) {
            let passes = gpu.wait_for_passes(profile)?;
            match listing {
                Listing::Separate => self.passes.extend(passes),
                Listing::SummedByName => PassReport::merge(&mut self.passes, passes),
            }
        }
        Ok(())
    }
}
