//! The thread that renders. It accepts one job at a time, so a slow frame never builds up a queue.
//!
//! A job is done once its frames are submitted, so the next is recorded while the device still draws them.

use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use glanz::unstable::SharedDevice;

use super::channel::{Channel, Message};
use super::view_renderer::{RenderRequest, RenderResult, ViewRenderer};
use crate::app::error::Result;

/// If no job arrives within this time, the thread waits for the last picture and reports its GPU times.
const REPORT_DELAY: Duration = Duration::from_millis(50);

struct Job {
    /// One request for each side of the view. A side with `None` keeps its current picture.
    requests: [Option<RenderRequest>; 2],
    /// If the view is not split, the right side's renderer is closed.
    is_split: bool,
}

pub struct RenderThread {
    /// Dropping these ends the thread.
    senders: Option<(Sender<SharedDevice>, Sender<Job>)>,
    thread: JoinHandle<()>,
    last_requests: [Option<RenderRequest>; 2],
    /// When the job in progress was submitted, or `None` if the thread is idle.
    pub busy_since: Option<Instant>,
}

impl RenderThread {
    /// The thread waits for [`Self::use_device`].
    pub fn start(channel: &Channel) -> Self {
        let (jobs, incoming) = mpsc::channel();
        let (device, devices) = mpsc::channel();
        let thread =
            channel.spawn(move |channel| devices.recv().map_or(Ok(()), |device| run(&device, &incoming, channel)));
        Self { senders: Some((device, jobs)), thread, last_requests: [None, None], busy_since: None }
    }

    pub fn use_device(&self, device: SharedDevice) {
        self.senders.as_ref().map(|(devices, _)| devices.send(device));
    }

    /// Submits the requests that have changed or for which `force` is set. Does nothing while a job is in progress.
    pub fn submit(&mut self, requests: [Option<RenderRequest>; 2], force: [bool; 2]) {
        if self.busy_since.is_none() && (requests != self.last_requests || force.contains(&true)) {
            let is_needed = |side: usize| force[side] || requests[side] != self.last_requests[side];
            let needed = [0, 1].map(|side| requests[side].clone().filter(|_| is_needed(side)));
            // Sending fails only if the thread has failed, which it reports through the channel.
            self.senders
                .as_ref()
                .map(|(_, jobs)| jobs.send(Job { requests: needed, is_split: requests[1].is_some() }).ok());
            self.last_requests = requests;
            self.busy_since = Some(Instant::now());
        }
    }

    /// Waits for the thread to end, and returns whether it did so within `timeout`. Its errors are reported through the
    /// channel.
    pub fn stop(&mut self, timeout: Duration) -> bool {
        let was_running = self.senders.take().is_some();
        let start = Instant::now();
        while was_running && !self.thread.is_finished() && start.elapsed() < timeout {
            std::thread::sleep(Duration::from_millis(1));
        }
        self.thread.is_finished()
    }
}

fn run(device: &SharedDevice, jobs: &Receiver<Job>, channel: &Channel) -> Result<()> {
    let mut renderers = vec![ViewRenderer::new(device)?];
    loop {
        let job = match jobs.recv_timeout(REPORT_DELAY) {
            Ok(job) => Ok(job),
            Err(_) => {
                let reports: Vec<_> =
                    renderers.iter_mut().map(ViewRenderer::wait_for_report).collect::<glanz::Result<_>>()?;
                channel.send(Message::Finished(reports));
                jobs.recv()
            }
        };
        let Ok(Job { requests, is_split }) = job else { return Ok(()) };
        renderers.truncate(1 + usize::from(is_split));
        if is_split && renderers.len() == 1 {
            renderers.push(ViewRenderer::new(device)?);
        }
        let mut results = <[RenderResult; 2]>::default();
        for ((renderer, request), result) in renderers.iter_mut().zip(&requests).zip(&mut results) {
            if let Some(request) = request {
                *result = renderer.render_or_fall_back(request)?;
            }
        }
        channel.send(Message::Rendered(Box::new(results)));
    }
}
