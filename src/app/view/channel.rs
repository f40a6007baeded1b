//! Messages from the worker threads to the window's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

use glanz::{FrameReport, Pick};
use winit::event_loop::EventLoopProxy;

use super::load::{LoadedScene, PresetLibrary};
use super::view_renderer::RenderResult;
use crate::app::error::{BoxError, Result};

pub enum Message {
    Scene(Result<Box<LoadedScene>>),
    Presets(Result<PresetLibrary>),
    Rendered(Box<[RenderResult; 2]>),
    /// The complete report of each side's last picture, if it had one in flight.
    Finished(Vec<Option<FrameReport>>),
    Picked {
        pick: Option<Pick>,
        focuses: bool,
    },
    /// The outcome of a save, with the text to show if it succeeded.
    Saved(Result<String>),
    #[cfg(feature = "shader-reload")]
    Shaders(Result<glanz::unstable::Shaders>),
    /// An error that ends the viewer.
    Fatal(BoxError),
}

/// Sends messages to the window's thread, and wakes its event loop.
#[derive(Clone)]
pub struct Channel {
    messages: Sender<Message>,
    waker: EventLoopProxy<()>,
}

impl Channel {
    pub fn new(waker: EventLoopProxy<()>) -> (Self, Receiver<Message>) {
        let (messages, inbox) = mpsc::channel();
        (Self { messages, waker }, inbox)
    }

    /// Sends a message. A failure means that the window has closed, so it is ignored.
    pub fn send(&self, message: Message) {
        self.messages.send(message).ok();
        self.waker.send_event(()).ok();
    }

    /// Runs `work` on a new thread. If it fails or panics, a fatal message is sent, so that the viewer ends instead of
    /// waiting for ever.
    pub fn spawn(&self, work: impl FnOnce(&Self) -> Result<()> + Send + 'static) -> JoinHandle<()> {
        let channel = self.clone();
        std::thread::spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&channel)));
            if let Err(error) = outcome.unwrap_or_else(|_| Err("one of the viewer's threads panicked".into())) {
                channel.send(Message::Fatal(error));
            }
        })
    }
}
