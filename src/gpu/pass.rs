//! A recorded pass, which waits in its frame to be encoded.

use std::ffi::CString;

use ash::vk;
use rustc_hash::FxHashSet;

use super::barriers::PassAccesses;
use super::command::Command;
use super::device::Device;
use super::render_pass::RenderPassDesc;
use super::timer::GpuTimer;
use crate::Result;

#[derive(Default)]
pub struct Pass {
    pub name: String,
    /// The barriers, and then all commands outside a render pass.
    pub commands: Vec<Command>,
    /// A raster pass's render pass, and the commands inside it.
    pub render_pass: Option<(RenderPassDesc, Vec<Command>)>,
    /// A rough count of vertices, pixels or invocations.
    pub work: u64,
    /// Every image that it accesses.
    pub images: Vec<vk::Image>,
    /// The transient images that were taken from the pool just before it. Nothing reads what they held until then.
    pub new_images: Vec<vk::Image>,
}

impl Pass {
    pub fn new(name: &str, work: u64) -> Self {
        Self { name: name.into(), work, ..Self::default() }
    }

    /// Adds the barriers that these accesses need, and updates the tracked state of their resources.
    pub fn add_barriers(&mut self, accesses: &PassAccesses) -> Result<()> {
        self.commands.push(Command::Barriers(accesses.transition()?));
        self.images.extend(accesses.images());
        Ok(())
    }

    /// Encodes the debug label, the queries, the barriers and the commands.
    ///
    /// # Safety
    /// `buffer` must be recording, outside a render pass, and come after the frame's earlier passes. The pass's
    /// pipelines must have been compiled.
    pub unsafe fn encode(self, device: &Device, buffer: vk::CommandBuffer, timer: &mut GpuTimer) -> Result<()> {
        let inner = self.render_pass.as_ref().map_or(&[][..], |(_, commands)| commands);
        let framebuffer =
            self.render_pass.as_ref().map(|(desc, _)| desc.framebuffer(device, &self.name)).transpose()?;
        let label = CString::new(&*self.name).unwrap_or_default();
        // SAFETY: the barriers put each attachment in its layout, every pipeline was bound with its sets, and by
        // deferred destruction every handle in the commands is still alive.
        unsafe {
            if let Some(debug_utils) = &device.debug_utils {
                debug_utils.cmd_begin_debug_utils_label(buffer, &vk::DebugUtilsLabelEXT::default().label_name(&label));
            }
            timer.begin_pass(buffer, &self.name);
            for command in &self.commands {
                match command {
                    // lavapipe times compute and transfer work only if a barrier follows the timestamp.
                    Command::Barriers(batch) if batch.is_empty() && !timer.is_timing() => {}
                    Command::Barriers(batch) => {
                        timer.add_barriers(batch);
                        command.encode(device, buffer);
                    }
                    _ => command.encode(device, buffer),
                }
            }
            if let Some(framebuffer) = framebuffer {
                framebuffer.begin(&device.raw, buffer);
                inner.iter().for_each(|command| command.encode(device, buffer));
                device.raw.cmd_end_render_pass(buffer);
            }
            timer.end_pass(buffer);
            device.debug_utils.iter().for_each(|debug_utils| debug_utils.cmd_end_debug_utils_label(buffer));
        }
        Ok(())
    }
}

/// Gives the store op `DONT_CARE` to every attachment that nothing reads afterwards, so that a tiled GPU need not write
/// it to memory. `unread` starts as the images whose contents do not outlive the last pass.
pub fn discard_unread_attachments(passes: &mut [Pass], mut unread: FxHashSet<vk::Image>) {
    for pass in passes.iter_mut().rev() {
        pass.render_pass.iter_mut().for_each(|(desc, _)| desc.discard(|image| unread.contains(&image)));
        pass.images.iter().for_each(|image| _ = unread.remove(image));
        unread.extend(&pass.new_images);
    }
}
