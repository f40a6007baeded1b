//! What a driver's compiler reports about our shaders, such as their registers and spills.
//!
//! The pipelines are compiled for a second device, which never has to allocate or draw. Mesa's RADV offers such a
//! device for any AMD GPU, on a machine that has none.

use ash::{khr, vk};

use super::adapter::{Adapter, DeviceOptions};
use super::compile::PipelineKind;
use super::context::Gpu;
use super::device::Device;
use super::error::VkResultExt;
use super::instance::Instance;
use super::pipeline::Pipelines;
use super::pipeline_cache::PipelineCache;
use crate::{Error, Result};

/// The statistics of one stage of a pipeline, by the driver's own names.
#[doc(hidden)]
#[derive(Debug)]
pub struct ShaderStatistics {
    pub program: &'static str,
    pub stage: String,
    pub values: Vec<(String, u64)>,
}

impl Gpu {
    /// Compiles every cached pipeline again for `device`, which is named as in [`DeviceOptions::device`].
    pub fn shader_statistics(&self, device: &str) -> Result<Vec<ShaderStatistics>> {
        let options = DeviceOptions { device: Some(device.into()), ..Default::default() };
        let instance = Instance::new(options.validate, &[])?;
        let adapter = Adapter { captures_statistics: true, ..Adapter::choose(&instance, &options, None)? };
        let needs_swapchain = false;
        let other = Device::new(instance, adapter, &options, needs_swapchain)?;
        let mut pipelines = Pipelines::new(&other, PipelineCache::open(&other, None)?);
        let mut compiled = Vec::new();
        for (program, key) in self.pipelines.keys() {
            let mut key = key.clone();
            if let PipelineKind::Graphics(graphics) = &mut key.kind {
                let pass = self.device.render_passes.lock().key_of(graphics.subpass.render_pass);
                let pass = pass.ok_or_else(|| Error::Device(format!("finding the render pass of {}", program.name)))?;
                graphics.subpass.render_pass = other.render_passes.lock().render_pass(&other, program.name, pass)?;
            }
            compiled.push((program.name, pipelines.get(program, key)?));
        }
        pipelines.compile_new()?;
        let each = compiled.iter().filter_map(|(name, pipeline)| Some(query(&other, name, pipeline.raw()?)));
        Ok(each.collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }
}

fn query(device: &Device, program: &'static str, pipeline: vk::Pipeline) -> Result<Vec<ShaderStatistics>> {
    let functions = khr::pipeline_executable_properties::Device::new(&device.instance.raw, &device.raw);
    let what = "reading shader statistics";
    // SAFETY: the device has the extension enabled, and the pipeline was compiled to capture statistics.
    let stages =
        unsafe { functions.get_pipeline_executable_properties(&vk::PipelineInfoKHR::default().pipeline(pipeline)) };
    let value = |statistic: &vk::PipelineExecutableStatisticKHR| {
        let name = statistic.name_as_c_str().ok()?.to_string_lossy().into_owned();
        if statistic.format != vk::PipelineExecutableStatisticFormatKHR::UINT64 {
            return None;
        }
        // SAFETY: the format says which member of the union is set.
        Some((name, unsafe { statistic.value.u64 }))
    };
    let of_stage = |(index, stage): (u32, vk::PipelineExecutablePropertiesKHR)| {
        let info = vk::PipelineExecutableInfoKHR::default().pipeline(pipeline).executable_index(index);
        // SAFETY: as above, and the index is that of one of the pipeline's executables.
        let statistics = unsafe { functions.get_pipeline_executable_statistics(&info) }.context(what)?;
        Ok(ShaderStatistics {
            program,
            stage: format!("{:?}", stage.stages),
            values: statistics.iter().filter_map(value).collect(),
        })
    };
    (0..).zip(stages.context(what)?).map(of_stage).collect()
}
