//! The thread that renders. It accepts one job at a time, so a slow frame never builds up a queue.

use std::sync::mpsc::{self, Sender};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use glanz::DeviceOptions;

use super::channel::{Channel, Message};
use super::view_renderer::{RenderRequest, RenderResult, ViewRenderer};

struct Job {
    /// One request for each side of the view. A side with `None` keeps its current picture.
    requests: [Option<RenderRequest>; 2],
    /// If the view is not split, the right side's renderer is closed.
    is_split: bool,
}

pub struct RenderThread {
    jobs: Sender<Job>,
    thread: JoinHandle<()>,
    last_requests: [Option<RenderRequest>; 2],
    /// When the job in progress was submitted, or `None` if the thread is idle.
    pub busy_since: Option<Instant>,
}

impl RenderThread {
    pub fn start(channel: &Channel, device: DeviceOptions) -> Self {
        let (jobs, incoming) = mpsc::channel();
        let thread = channel.spawn(move |channel| {
            let mut renderers = vec![ViewRenderer::new(&device)?];
            for Job { requests, is_split } in incoming {
                match (is_split, renderers.len()) {
                    (true, 1) => renderers.push(ViewRenderer::new(&device)?),
                    (false, 2) => renderers.remove(1).close()?,
                    _ => {}
                }
                let mut results = <[RenderResult; 2]>::default();
                for ((renderer, request), result) in renderers.iter_mut().zip(&requests).zip(&mut results) {
                    if let Some(request) = request {
                        *result = renderer.render_or_fall_back(request)?;
                    }
                }
                channel.send(Message::Rendered(Box::new(results)));
            }
            Ok(renderers.into_iter().try_for_each(ViewRenderer::close)?)
        });
        Self { jobs, thread, last_requests: [None, None], busy_since: None }
    }

    /// Submits the requests that have changed or for which `force` is set. Does nothing while a job is in progress.
    pub fn submit(&mut self, requests: [Option<RenderRequest>; 2], force: [bool; 2]) {
        if self.busy_since.is_none() && (requests != self.last_requests || force.contains(&true)) {
            let is_needed = |side: usize| force[side] || requests[side] != self.last_requests[side];
            let needed = [0, 1].map(|side| requests[side].clone().filter(|_| is_needed(side)));
            // Sending fails only if the thread has failed, which it reports through the channel.
            self.jobs.send(Job { requests: needed, is_split: requests[1].is_some() }).ok();
            self.last_requests = requests;
            self.busy_since = Some(Instant::now());
        }
    }

    /// Waits for the renderers to close, and returns whether they did so within `timeout`. Their errors are reported
    /// through the channel.
    pub fn stop(self, timeout: Duration) -> bool {
        drop(self.jobs);
        let start = Instant::now();
        while !self.thread.is_finished() && start.elapsed() < timeout {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.thread.is_finished() && self.thread.join().is_ok()
    }
}
