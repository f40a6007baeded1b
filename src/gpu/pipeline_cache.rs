//! The `VkPipelineCache`, kept on disk between runs. It only saves time, so errors with the file are ignored.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ash::vk;

use super::device::{DeferredObject, Device, Owned};
use super::error::VkResultExt;
use crate::Result;

/// A larger file is discarded, since the cache would otherwise keep every shader of every release.
const MAX_FILE_BYTES: u64 = 256 << 20;

pub struct PipelineCache {
    device: Arc<Device>,
    cache: Owned<vk::PipelineCache>,
    file: Option<PathBuf>,
    /// The size of the cache's data when it was last read or saved.
    saved_bytes: usize,
    /// Whether a pipeline has been compiled since then.
    pub may_have_grown: bool,
}

impl PipelineCache {
    pub fn open(device: &Arc<Device>, folder: Option<&Path>) -> Result<Self> {
        let properties = &device.adapter.properties;
        let file = folder
            .map(|folder| folder.join(format!("pipelines-{:x}-{:x}.bin", properties.vendor_id, properties.device_id)));
        let stored = file.as_deref().and_then(|file| read_verified(properties, file)).unwrap_or_default();
        let cache = create(device, &stored)?;
        Ok(Self { device: device.clone(), cache, file, saved_bytes: stored.len(), may_have_grown: false })
    }

    pub fn raw(&self) -> vk::PipelineCache {
        self.cache.raw
    }

    /// Writes the file if the cache has grown, so that a process which is killed later loses nothing. What another
    /// process has saved in the meantime is merged in.
    pub fn save(&mut self) -> Option<()> {
        let file = self.file.as_ref().filter(|_| std::mem::take(&mut self.may_have_grown))?;
        let device = &self.device;
        let properties = &device.adapter.properties;
        // SAFETY: this only queries our own cache.
        let own_data = || unsafe { device.raw.get_pipeline_cache_data(self.cache.raw) }.ok();
        let mut data = own_data().filter(|data| data.len() > self.saved_bytes)?;
        if let Some(stored) = read_verified(properties, file) {
            let other = create(device, &stored).ok()?;
            // SAFETY: the caches differ, and `&mut self` shows that nothing is compiling into ours.
            unsafe { device.raw.merge_pipeline_caches(self.cache.raw, &[other.raw]) }.ok()?;
            data = own_data()?;
        }
        self.saved_bytes = data.len();
        let folder = file.parent()?;
        std::fs::create_dir_all(folder).ok()?;
        // The file is renamed into place, so that another process never reads a partial one.
        let mut temporary = tempfile::NamedTempFile::new_in(folder).ok()?;
        temporary.write_all(&checksum(properties, &data)).and_then(|()| temporary.write_all(&data)).ok()?;
        temporary.persist(file).ok().map(drop)
    }
}

/// `data` must be empty or come from [`read_verified`].
fn create(device: &Arc<Device>, data: &[u8]) -> Result<Owned<vk::PipelineCache>> {
    let info = vk::PipelineCacheCreateInfo::default().initial_data(data);
    // SAFETY: the checksum has shown that the same driver wrote exactly these bytes.
    let raw = unsafe { device.raw.create_pipeline_cache(&info, None) }.context("creating the pipeline cache")?;
    Ok(device.own(raw, DeferredObject::PipelineCache, "pipeline cache"))
}

/// Returns the data in the file, if this driver wrote it.
fn read_verified(driver: &vk::PhysicalDeviceProperties, file: &Path) -> Option<Vec<u8>> {
    file.metadata().ok().filter(|file| file.is_file() && file.len() <= MAX_FILE_BYTES)?;
    let stored = std::fs::read(file).ok()?;
    let (stored_checksum, data) = stored.split_first_chunk()?;
    (*stored_checksum == checksum(driver, data)).then(|| data.into())
}

/// Hashes the data and the identity of the driver. Drivers validate little, and some crash on a corrupt cache.
fn checksum(driver: &vk::PhysicalDeviceProperties, data: &[u8]) -> [u8; 8] {
    let mut hasher = DefaultHasher::new();
    (driver.pipeline_cache_uuid, driver.driver_version, usize::BITS, data).hash(&mut hasher);
    hasher.finish().to_le_bytes()
}

#[cfg(test)]
mod tests {
    use super::super::tests::with_gpu;
    use super::*;

    /// Returns the size of the data that was found.
    fn open_and_save(device: &Arc<Device>, folder: &Path) -> usize {
        let mut cache = PipelineCache::open(device, Some(folder)).unwrap();
        let found_bytes = cache.saved_bytes;
        cache.may_have_grown = true;
        cache.save();
        found_bytes
    }

    #[test]
    fn a_saved_cache_is_used_and_a_damaged_one_is_replaced() {
        with_gpu(|gpu| {
            let folder = tempfile::tempdir().unwrap();
            let is_used = || open_and_save(gpu.device(), folder.path()) > 0;
            assert!(!is_used());
            assert!(is_used());
            let file = folder.path().read_dir().unwrap().next().unwrap().unwrap().path();
            let good = std::fs::read(&file).unwrap();
            let mut flipped = good.clone();
            *flipped.last_mut().unwrap() ^= 1;
            let older_driver = vk::PhysicalDeviceProperties { driver_version: 7, ..gpu.device().adapter.properties };
            let stale = [&checksum(&older_driver, &good[8..]), &good[8..]].concat();
            for bad in [flipped, stale, good[..20].to_vec(), vec![]] {
                std::fs::write(&file, bad).unwrap();
                assert!(!is_used());
                assert!(is_used());
            }
            Ok(())
        });
    }

    #[test]
    fn a_folder_that_cannot_be_made_is_harmless() {
        let file = tempfile::NamedTempFile::new().unwrap();
        with_gpu(|gpu| {
            assert_eq!(open_and_save(gpu.device(), &file.path().join("cache")), 0);
            Ok(())
        });
    }
}
