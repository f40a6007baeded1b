//! What the viewer's threads pass to each other: their one device, and finished images on it.

use std::sync::Arc;

use super::outline::Outline;
use crate::gpu::{Device, Frame, Image, ImageDesc, vk};
use crate::{Aov, Picture, Result};

#[doc(hidden)]
#[derive(Clone)]
pub struct SharedDevice(pub(crate) Arc<Device>);

/// An 8-bit sRGB image that is ready for sampling. Once the frame that drew it has been submitted, one other thread may
/// use it, because both submit to the same queue. Its renderer leaves it alone until every clone has been dropped.
#[doc(hidden)]
#[derive(Clone)]
pub struct SharedImage(pub(super) Image);

/// A picture with straight alpha, and its outline with premultiplied alpha.
#[doc(hidden)]
pub struct SharedPicture {
    pub colors: SharedImage,
    pub outline: Option<SharedImage>,
}

impl SharedImage {
    fn new(frame: &mut Frame, image: Image) -> Result<Self> {
        frame.transition_for_sampling(&image).map(|()| Self(image))
    }

    pub(super) fn upload(frame: &mut Frame, size: [u32; 2], texels: &[u8]) -> Result<Self> {
        let usage = vk::ImageUsageFlags::SAMPLED | vk::ImageUsageFlags::TRANSFER_SRC;
        let desc = ImageDesc::new(vk::Format::R8G8B8A8_UNORM, size.into(), usage);
        let image = frame.upload_image("window texture", desc, texels)?;
        Self::new(frame, image)
    }

    pub fn size(&self) -> [u32; 2] {
        self.0.extent().into()
    }
}

impl SharedPicture {
    /// The outline is drawn if it is given, and `ids` too.
    pub(in crate::render) fn new(
        frame: &mut Frame,
        colors: Image,
        ids: Option<&Image>,
        outline: Option<&Outline>,
    ) -> Result<Self> {
        let outline = outline.zip(ids).map(|(outline, ids)| outline.draw(frame, ids)).transpose()?;
        let outline = outline.map(|image| SharedImage::new(frame, image)).transpose()?;
        Ok(Self { colors: SharedImage::new(frame, colors)?, outline })
    }

    /// Like [`Self::new`], for an 8-bit picture in host memory.
    pub(in crate::render) fn upload(frame: &mut Frame, picture: &Picture, outline: Option<&Outline>) -> Result<Self> {
        let colors = SharedImage::upload(frame, picture.size, picture.rgba8().unwrap_or_default())?;
        let desc = ImageDesc::new(vk::Format::R32_SFLOAT, picture.size.into(), vk::ImageUsageFlags::SAMPLED);
        let ids =
            picture.aov(Aov::Id).map(|ids| frame.upload_image("ids", desc, bytemuck::cast_slice(ids))).transpose()?;
        Self::new(frame, colors.0, ids.as_ref(), outline)
    }
}
