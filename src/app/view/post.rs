//! How the other threads reach the window's.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread::JoinHandle;

use glanz::Pick;
use winit::event_loop::EventLoopProxy;

use super::artist::Delivery;
use super::watch::{Loaded, Shelf};
use crate::app::Result;

pub enum Message {
    Scene(Result<Box<Loaded>>),
    Presets(Result<Shelf>),
    Drawn(Box<Delivery>),
    Picked {
        pick: Option<Pick>,
        focuses: bool,
    },
    /// What a save has to say.
    Saved(Result<String>),
    #[cfg(feature = "shader-reload")]
    Shaders(Result<glanz::unstable::Shaders>),
    /// Ends the viewer.
    Fatal(Box<dyn std::error::Error + Send + Sync>),
}

#[derive(Clone)]
pub struct Post {
    messages: Sender<Message>,
    alarm: EventLoopProxy<()>,
}

impl Post {
    pub fn new(alarm: EventLoopProxy<()>) -> (Self, Receiver<Message>) {
        let (messages, inbox) = mpsc::channel();
        (Self { messages, alarm }, inbox)
    }

    /// If the window has closed, the message no longer matters.
    pub fn send(&self, message: Message) {
        self.messages.send(message).ok();
        self.alarm.send_event(()).ok();
    }

    /// Runs `work` on a new thread. If that fails or panics, the viewer ends, and does not wait for it for ever.
    pub fn spawn(&self, work: impl FnOnce(&Self) -> Result<()> + Send + 'static) -> JoinHandle<()> {
        let post = self.clone();
        std::thread::spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&post)));
            if let Err(error) = outcome.unwrap_or_else(|_| Err("one of the viewer's threads panicked".into())) {
                post.send(Message::Fatal(error));
            }
        })
    }
}
