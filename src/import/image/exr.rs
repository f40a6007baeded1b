//! OpenEXR images without plain `R`, `G` and `B`: luminance, any one channel, or a layer such as `diffuse.R`.

use std::io::Cursor;

use exr::prelude::{MetaData, ReadChannels, ReadLayers, read};
use image::{DynamicImage, Rgba32FImage};

use super::damaged;

pub fn size(bytes: &[u8]) -> Option<(u32, u32)> {
    let is_pedantic = false;
    let size = match &MetaData::read_from_buffered(bytes, is_pedantic).ok()?.headers[..] {
        [only] if only.channels.list.len() <= 4 && !only.deep => only.layer_size,
        _ => return None,
    };
    Some((size.width().try_into().ok()?, size.height().try_into().ok()?))
}

pub fn decode(bytes: &[u8]) -> Result<DynamicImage, String> {
    let reader = read().no_deep_data().largest_resolution_level().all_channels().first_valid_layer().all_attributes();
    let layer = reader.non_parallel().from_buffered(Cursor::new(bytes)).map_err(damaged)?.layer_data;
    let channels = &layer.channel_data.list;
    let named = |name: &str| channels.iter().find(|channel| channel.name.to_string().rsplit('.').next() == Some(name));
    let grey = named("Y").or(channels.iter().find(|channel| channel.name != *"A")).or(named("A"));
    let colors = named("R").zip(named("G")).zip(named("B")).map(|((red, green), blue)| [red, green, blue]);
    let [red, green, blue] = colors.or(grey.map(|grey| [grey; 3])).ok_or_else(|| damaged("it has no channel"))?;
    let mut values = [Some(red), Some(green), Some(blue), named("A")]
        .map(|channel| channel.map(|channel| channel.sample_data.values_as_f32()));
    let mut texel = || values.each_mut().map(|values| values.as_mut().and_then(Iterator::next).unwrap_or(1.0));
    let rgba = (0..layer.size.area()).flat_map(|_| texel()).collect();
    let image = Rgba32FImage::from_raw(layer.size.width() as u32, layer.size.height() as u32, rgba);
    image.map(Into::into).ok_or_else(|| damaged("samples are missing"))
}
