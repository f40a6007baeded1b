//! The colour and depth that a view's shading passes draw into, one after another.

use super::frame::Job;
use super::passes::HDR;
use super::view::View;
use crate::Result;
use crate::gpu::{Attachment, Frame, Image, ImageDesc, vk};

pub struct Canvas {
    /// Linear and premultiplied.
    pub color: Image,
    pub depth: Image,
    /// Whether a pass has drawn into each. Until then the next one clears it.
    pub has_color: bool,
    pub has_depth: bool,
}

impl Canvas {
    pub fn new(frame: &mut Frame, job: &Job, view: &View) -> Result<Self> {
        Self::with_samples(
            frame,
            job,
            view,
            if job.is_multisampled() { vk::SampleCountFlags::TYPE_4 } else { vk::SampleCountFlags::TYPE_1 },
        )
    }

    pub fn with_samples(frame: &mut Frame, job: &Job, view: &View, samples: vk::SampleCountFlags) -> Result<Self> {
        let color = frame.image(
            "radiance",
            ImageDesc::target(HDR, view.size).with_usage(vk::ImageUsageFlags::TRANSFER_SRC).with_samples(samples),
        )?;
        let depth =
            frame.image("depth", ImageDesc::target(job.shared.depth_format, view.size).with_samples(samples))?;
        Ok(Self { color, depth, has_color: false, has_depth: false })
    }

    pub fn is_multisampled(&self) -> bool {
        self.color.desc().samples != vk::SampleCountFlags::TYPE_1
    }

    /// Colour and depth for the next pass, which then counts as having drawn into both.
    pub fn attachments(&mut self) -> (Attachment<'_>, Attachment<'_>) {
        let start =
            |drawn: &mut bool| if std::mem::replace(drawn, true) { Attachment::loaded } else { Attachment::cleared };
        (start(&mut self.has_color)(&self.color), start(&mut self.has_depth)(&self.depth))
    }
}
