//! Caches pipelines by program, specialization constants and state. A pass that needs a new one gets its layout at
//! once, and all of a frame's new pipelines are compiled in parallel when the frame is submitted.

use std::collections::hash_map::Entry;
use std::sync::{Arc, OnceLock};

use ash::vk;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::compile::{GraphicsKey, PipelineKey, PipelineKind, PipelineSource};
use super::device::{Device, Owned};
use super::pipeline_cache::PipelineCache;
use super::pipeline_layout::{LayoutKey, PipelineLayout};
use super::program::{ConstantValues, Program};
#[cfg(feature = "shader-reload")]
use super::reload::Shaders;
use super::specialize::{SpecializedShader, specialize};
use super::stopwatch::Stopwatch;
use crate::{Error, Result};

/// Idle pipelines beyond this many are evicted. A software driver holds over a megabyte for each, and every change of
/// settings creates more.
const MAX_IDLE_PIPELINES: usize = 256;
/// A pipeline counts as idle once this many pictures in a row have not used it.
const IDLE_AFTER_PICTURES: u64 = 2;

pub struct Pipeline {
    pub layout: Arc<PipelineLayout>,
    /// This is empty until the pipeline has been compiled, and stays so if that fails.
    handle: OnceLock<Owned<vk::Pipeline>>,
}

impl Pipeline {
    pub fn raw(&self) -> Option<vk::Pipeline> {
        self.handle.get().map(|handle| handle.raw)
    }
}

pub struct Pipelines {
    /// The time spent specializing and compiling.
    pub stopwatch: Stopwatch,
    pub cache: PipelineCache,
    device: Arc<Device>,
    pipelines: FxHashMap<(&'static str, PipelineKey), CachedPipeline>,
    layouts: FxHashMap<LayoutKey, Arc<PipelineLayout>>,
    uncompiled: Vec<(Arc<Pipeline>, PipelineSource)>,
    /// The answers of [`Self::fits`], by program, stage set and constants.
    known_to_fit: FxHashMap<(&'static str, usize, ConstantValues), bool>,
    /// The number of the picture being drawn.
    picture: u64,
    /// The number of the last picture for which a pipeline was compiled.
    last_compile_picture: u64,
    /// Reloaded SPIR-V, which replaces the code that is embedded in the binary.
    #[cfg(feature = "shader-reload")]
    reloaded: Option<Shaders>,
}

struct CachedPipeline {
    program: &'static Program,
    pipeline: Arc<Pipeline>,
    last_used_picture: u64,
}

impl Pipelines {
    pub fn new(device: &Arc<Device>, cache: PipelineCache) -> Self {
        Self {
            stopwatch: Stopwatch::default(),
            cache,
            device: device.clone(),
            pipelines: FxHashMap::default(),
            layouts: FxHashMap::default(),
            uncompiled: Vec::new(),
            known_to_fit: FxHashMap::default(),
            picture: 0,
            last_compile_picture: 0,
            #[cfg(feature = "shader-reload")]
            reloaded: None,
        }
    }

    /// Switches to `shaders` and drops all pipelines. Returns false, and drops none, if they were already in use.
    #[cfg(feature = "shader-reload")]
    pub fn reload(&mut self, shaders: &Shaders) -> bool {
        let is_new = self.reloaded.replace(shaders.clone()).as_ref() != Some(shaders);
        if is_new {
            self.pipelines.clear();
            self.known_to_fit.clear();
        }
        is_new
    }

    pub fn keys(&self) -> impl Iterator<Item = (&'static Program, &PipelineKey)> {
        self.pipelines.iter().map(|((_, key), cached)| (cached.program, key))
    }

    /// Whether a pipeline was compiled for the current picture.
    pub fn compiled_for_this_picture(&self) -> bool {
        self.picture > 0 && self.last_compile_picture == self.picture
    }

    /// Starts the next picture. If there are too many idle pipelines, this evicts the least recently used.
    pub fn evict_unused(&mut self) {
        self.picture += 1;
        let used = self.pipelines.values().map(|cached| cached.last_used_picture);
        let mut idle = Vec::from_iter(used.filter(|&last| last + IDLE_AFTER_PICTURES < self.picture));
        if let Some(excess) = idle.len().checked_sub(MAX_IDLE_PIPELINES + 1) {
            let newest_evicted = *idle.select_nth_unstable(excess).1;
            self.pipelines.retain(|_, cached| cached.last_used_picture > newest_evicted);
        }
    }

    /// Whether the device can bind everything that a program uses under these constants.
    pub fn fits(&mut self, program: &'static Program, stage_set: usize, constants: ConstantValues) -> bool {
        let key = (program.name, stage_set, constants);
        if let Some(&fits) = self.known_to_fit.get(&key) {
            return fits;
        }
        let layout = LayoutKey::new(program, &self.specialize(program, stage_set, &key.2));
        *self.known_to_fit.entry(key).or_insert(layout.exceeded_limit(self.device.limits()).is_none())
    }

    /// A new pipeline cannot be bound before [`Self::compile_new`] has run.
    pub fn get(&mut self, program: &'static Program, key: PipelineKey) -> Result<Arc<Pipeline>> {
        let key = (program.name, key);
        if let Some(cached) = self.pipelines.get_mut(&key) {
            cached.last_used_picture = self.picture;
            return Ok(cached.pipeline.clone());
        }
        let pipeline = self.add_uncompiled(program, key.1.clone())?;
        self.pipelines
            .insert(key, CachedPipeline { program, pipeline: pipeline.clone(), last_used_picture: self.picture });
        Ok(pipeline)
    }

    fn add_uncompiled(&mut self, program: &'static Program, key: PipelineKey) -> Result<Arc<Pipeline>> {
        let stage_set = match &key.kind {
            PipelineKind::Graphics(GraphicsKey { state, .. }) => {
                state.check_support(&self.device, program).map(|()| state.stage_set)?
            }
            PipelineKind::Compute { stage_set } => *stage_set,
        };
        let shaders = self.specialize(program, stage_set, &key.constants);
        let layout = match self.layouts.entry(LayoutKey::new(program, &shaders)) {
            Entry::Occupied(known) => known.get().clone(),
            Entry::Vacant(vacant) => {
                if let Some(excess) = vacant.key().exceeded_limit(self.device.limits()) {
                    let device = &self.device.info().name;
                    return Err(Error::Unsupported(format!("{} needs {excess} that {device} can bind", program.name)));
                }
                let layout = vacant.key().create(&self.device, program.name)?;
                vacant.insert(Arc::new(layout)).clone()
            }
        };
        let source = PipelineSource { program, key, shaders, layout: layout.handle.raw };
        let pipeline = Arc::new(Pipeline { layout, handle: OnceLock::new() });
        self.uncompiled.push((pipeline.clone(), source));
        Ok(pipeline)
    }

    fn specialize(
        &self,
        program: &Program,
        stage_set: usize,
        constants: &[(u32, u32)],
    ) -> Vec<(vk::ShaderStageFlags, SpecializedShader)> {
        let _running = self.stopwatch.start();
        let shaders = program.stages(stage_set).iter().map(|&(stage, code)| {
            let spirv = code.spirv;
            #[cfg(feature = "shader-reload")]
            let spirv = self.reloaded.as_ref().and_then(|all| all.spirv(code.name)).map_or(spirv, bytemuck::cast_slice);
            // The embedded bytes are unaligned, so they are copied into words.
            (stage, specialize(program, &bytemuck::pod_collect_to_vec(spirv), constants))
        });
        shaders.collect()
    }

    /// Compiles the pipelines that have been asked for since the last call, on all threads.
    pub fn compile_new(&mut self) -> Result<()> {
        if self.uncompiled.is_empty() {
            return Ok(());
        }
        let _running = self.stopwatch.start();
        self.last_compile_picture = self.picture;
        self.cache.may_have_grown = true;
        let (device, cache) = (&self.device, self.cache.raw());
        let compile = |(pipeline, source): (Arc<Pipeline>, PipelineSource)| {
            source.compile(device, cache).map(|handle| drop(pipeline.handle.set(handle)))
        };
        // Pipelines differ widely in their cost, so each is a task of its own.
        let tasks = std::mem::take(&mut self.uncompiled).into_par_iter().with_max_len(1);
        let results: Vec<_> = tasks.map(compile).collect();
        self.pipelines.retain(|_, cached| cached.pipeline.raw().is_some());
        results.into_iter().collect()
    }
}
