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
    checksum_on_disk: Option<[u8; 8]>,
}

impl PipelineCache {
    pub fn open(device: &Arc<Device>, folder: Option<&Path>) -> Result<Self> {
        let properties = &device.adapter.properties;
        let file = folder
            .map(|folder| folder.join(format!("pipelines-{:x}-{:x}.bin", properties.vendor_id, properties.device_id)));
        let usable = |file: &&PathBuf| file.metadata().is_ok_and(|file| file.is_file() && file.len() <= MAX_FILE_BYTES);
        let stored = file.as_ref().filter(usable).and_then(|file| std::fs::read(file).ok()).unwrap_or_default();
        let verified = stored
            .split_first_chunk()
            .filter(|(stored_checksum, data)| **stored_checksum == checksum(properties, data));
        let info = vk::PipelineCacheCreateInfo::default().initial_data(verified.map_or(&[], |(_, data)| data));
        // SAFETY: the checksum shows that the same driver wrote exactly these bytes.
        let raw = unsafe { device.raw.create_pipeline_cache(&info, None) }.context("creating the pipeline cache")?;
        let cache = device.own(raw, DeferredObject::PipelineCache, "pipeline cache");
        Ok(Self { device: device.clone(), cache, file, checksum_on_disk: verified.map(|(checksum, _)| *checksum) })
    }

    pub fn raw(&self) -> vk::PipelineCache {
        self.cache.raw
    }

    fn save(&self) -> Option<()> {
        // SAFETY: this only queries our own cache.
        let data = unsafe { self.device.raw.get_pipeline_cache_data(self.raw()) }.ok()?;
        let checksum = checksum(&self.device.adapter.properties, &data);
        let file = self.file.as_ref().filter(|_| self.checksum_on_disk != Some(checksum))?;
        let folder = file.parent()?;
        std::fs::create_dir_all(folder).ok()?;
        // The file is renamed into place, so that another process never reads a partial one.
        let mut temporary = tempfile::NamedTempFile::new_in(folder).ok()?;
        temporary.write_all(&checksum).and_then(|()| temporary.write_all(&data)).ok()?;
        temporary.persist(file).ok().map(drop)
    }
}

impl Drop for PipelineCache {
    fn drop(&mut self) {
        self.save();
    }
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

    #[test]
    fn a_saved_cache_is_used_and_a_damaged_one_is_replaced() {
        with_gpu(|gpu| {
            let folder = tempfile::tempdir().unwrap();
            let is_used = || PipelineCache::open(gpu.device(), Some(folder.path())).unwrap().checksum_on_disk.is_some();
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
        with_gpu(|gpu| PipelineCache::open(gpu.device(), Some(&file.path().join("cache"))).map(drop));
    }
}
