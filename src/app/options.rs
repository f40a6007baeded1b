//! The options that several commands share.

use std::path::{Path, PathBuf};

use clap::{ArgAction, Args};
use glanz::settings::Pipeline;
use glanz::{Background, DeviceOptions, Environment, OpenOptions, Preset, Renderer, Scene, Settings, Shot, UpAxis};

use super::camera::CameraOptions;
use super::error::Result;
use super::{parse, presets, standard_input};

/// How a scene's files are read.
#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Input")]
pub struct InputOptions {
    /// Pose the animation at this time instead of showing the rest pose
    #[arg(long, value_name = "SECONDS", value_parser = parse::number, allow_hyphen_values = true)]
    pub time: Option<f64>,
    /// Which of a model's animations to play
    #[arg(long, value_name = "NAME|INDEX")]
    pub animation: Option<String>,
    /// Which of a glTF file's scenes to show
    #[arg(long = "scene", value_name = "NAME|INDEX")]
    model_scene: Option<String>,
    /// Which of a glTF file's material variants to show
    #[arg(long, value_name = "NAME|INDEX")]
    variant: Option<String>,
    /// The axis that points up in the model file
    #[arg(long, value_name = "y|z", value_parser = parse::up_axis, default_value = "y")]
    up_axis: UpAxis,
    /// Refuse to read the scene, or any file that it refers to, from outside this folder
    #[arg(long, value_name = "DIR")]
    confine: Option<PathBuf>,
}

/// All the options that determine a picture.
#[derive(Args, Clone)]
#[command(next_help_heading = "Picture")]
pub struct PictureOptions {
    /// A model file, an archive, a scene file or a built-in scene's name. `-` is a model on standard input
    #[arg(value_name = "SCENE", default_value = "showcase", help_heading = None)]
    #[arg(action = ArgAction::Set, num_args = 1)]
    // Only `render` accepts more than one.
    pub sources: Vec<PathBuf>,
    /// The picture's size in pixels
    #[arg(long, value_name = "WxH", value_parser = parse::size, default_value = "1280x720")]
    pub size: [u32; 2],
    /// Apply a preset. Later presets override earlier ones
    #[arg(long = "preset", value_name = "NAME|FILE")]
    pub presets: Vec<PathBuf>,
    /// Change one setting, overriding the scene and the presets
    #[arg(long = "set", value_name = "KEY=VALUE", value_parser = parse::assignment)]
    assignments: Vec<(String, String)>,
    /// The environment light. With this option, no default light is added to a model
    #[arg(long, value_name = "FILE|studio|sky|none")]
    pub env: Option<PathBuf>,
    /// What is drawn behind the models. A colour, such as '#336699' or linear 0.1,0.2,0.3, is reproduced exactly
    #[arg(long, value_name = "COLOUR|transparent|environment")]
    pub background: Option<Background>,
    #[command(flatten)]
    pub camera: CameraOptions,
    #[command(flatten)]
    pub input: InputOptions,
    /// The Vulkan device, by part of its name or by its number in `glanz info`
    #[arg(long, value_name = "NAME|INDEX", help_heading = "Vulkan")]
    device: Option<String>,
    /// Run the core and synchronization validation layers, and fail on any message
    #[arg(long, help_heading = "Vulkan")]
    validate: bool,
}

impl InputOptions {
    pub fn open(&self, path: &Path, environment: Option<Environment>) -> Result<Scene> {
        log::info!("reading {}", path.display());
        let options = self.options(environment);
        let mut scene = match path == Path::new("-") {
            true => Scene::from_bytes("standard input", standard_input::model()?, &options)?,
            false => Scene::open_with(path, &options)?,
        };
        scene.warnings().iter().for_each(|warning| log::warn!("{warning}"));
        scene.set_time(self.time);
        Ok(scene)
    }

    pub fn options(&self, environment: Option<Environment>) -> OpenOptions {
        let mut options = OpenOptions::default();
        options.environment = environment;
        options.confine.clone_from(&self.confine);
        options.model.up_axis = self.up_axis;
        options.model.scene.clone_from(&self.model_scene);
        options.model.variant.clone_from(&self.variant);
        options.model.animation.clone_from(&self.animation);
        options
    }
}

/// The inputs that are read once and shared by all scenes.
pub struct SharedInputs {
    presets: Vec<Preset>,
    environment: Option<Environment>,
}

/// Everything that is needed to render one scene without a window.
pub struct RenderSetup {
    pub renderer: Renderer,
    pub scene: Scene,
    pub shot: Shot,
}

impl PictureOptions {
    pub fn source(&self) -> &Path {
        &self.sources[0]
    }

    pub fn shared_inputs(&self) -> glanz::Result<SharedInputs> {
        Ok(SharedInputs {
            presets: self.presets.iter().map(|name| presets::open(name)).collect::<glanz::Result<_>>()?,
            environment: self.environment()?,
        })
    }

    pub fn environment(&self) -> glanz::Result<Option<Environment>> {
        self.env.as_ref().map(Environment::open).transpose()
    }

    pub fn scene(&self, source: &Path, environment: Option<Environment>) -> Result<Scene> {
        let mut scene = self.input.open(source, environment)?;
        self.background.into_iter().for_each(|background| scene.set_background(background));
        Ok(scene)
    }

    /// The options for opening another scene. Those that are specific to the current one, such as the camera, the time
    /// and the choice of glTF scene, are reset.
    #[cfg(feature = "viewer")]
    pub fn for_another_scene(&self, source: &Path) -> Self {
        let input = InputOptions { confine: self.input.confine.clone(), ..InputOptions::default() };
        Self { sources: vec![source.into()], camera: CameraOptions::default(), input, ..self.clone() }
    }

    /// Opens a scene, and returns it with its settings after `--preset` but before `--set`.
    pub fn open_with_presets(&self, source: &Path, shared: &SharedInputs) -> Result<(Scene, Settings)> {
        let scene = self.scene(source, shared.environment.clone())?;
        let mut settings = scene.settings().clone();
        shared.presets.iter().for_each(|preset| settings.apply(preset));
        Ok((scene, settings))
    }

    /// Applies `--set`, which overrides all other sources of settings.
    pub fn apply_assignments(&self, mut settings: Settings) -> glanz::Result<Settings> {
        self.assignments.iter().try_for_each(|(key, value)| settings.set(key, value)).map(|()| settings)
    }

    pub fn shot(&self, scene: &Scene, settings: Settings) -> Result<Shot> {
        let mut shot = Shot::new(self.size);
        shot.camera = Some(self.camera.resolve(scene, self.size)?);
        shot.settings = Some(settings);
        Ok(shot)
    }

    /// Loads the scene and creates the renderer. Both are slow, so they run in parallel.
    pub fn prepare(&self) -> Result<RenderSetup> {
        let device = self.device();
        let shared = self.shared_inputs()?;
        std::thread::scope(|scope| {
            let renderer_thread =
                self.may_need_vulkan(&shared).then(|| scope.spawn(|| Renderer::with_options(&device)));
            let (scene, settings) = self.open_with_presets(self.source(), &shared)?;
            let settings = self.apply_assignments(settings)?;
            let renderer = match renderer_thread.filter(|_| settings.pipeline != Pipeline::Software) {
                Some(renderer_thread) => {
                    renderer_thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?
                }
                None => Renderer::software(),
            };
            let shot = self.shot(&scene, settings)?;
            Ok(RenderSetup { renderer, scene, shot })
        })
    }

    /// Returns false if the options select the software pipeline. They override the scene's settings, so no driver
    /// needs to be loaded in that case.
    pub fn may_need_vulkan(&self, shared: &SharedInputs) -> bool {
        let mut settings = Settings::default();
        shared.presets.iter().for_each(|preset| settings.apply(preset));
        !self.apply_assignments(settings).is_ok_and(|settings| settings.pipeline == Pipeline::Software)
    }

    pub fn device(&self) -> DeviceOptions {
        let mut options = DeviceOptions::default();
        options.device.clone_from(&self.device);
        options.validate = self.validate;
        options
    }

    /// The input files that are named on the command line.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let presets = self.presets.iter().map(|name| presets::locate(name));
        self.sources.iter().filter(|source| source.is_file()).chain(&self.env).cloned().chain(presets).collect()
    }
}
