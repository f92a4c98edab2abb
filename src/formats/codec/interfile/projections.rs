//! The order of Interfile projections in their file.
//!
//! STIR measures along a line the other way from us, so its TOF bins are ours reversed.

use super::header::Header;
use super::{Keys, key, scanner};
use crate::formats::codec::binary;
use crate::formats::codec::refusal::Parsed;
use crate::formats::{Dataset, Layout};
use crate::geometry::ScannerSpec;

const LEAST: &str = "minimum ring difference per segment";
const GREATEST: &str = "maximum ring difference per segment";

/// One segment of the file.
pub struct Segment {
    pub differences: [i32; 2],
    pub planes: usize,
    /// The planes stored before it.
    before: usize,
}

pub struct Storage {
    /// In our order: 0, −1, +1, −2…
    pub segments: Vec<Segment>,
    pub views: usize,
    pub bins: usize,
    /// Our TOF bin for each of the file's.
    pub tof: Vec<usize>,
    by_view: bool,
}

impl Storage {
    fn parse(header: &Header) -> Parsed<Self> {
        let label = |axis: usize| header.word(&format!("matrix axis label [{axis}]"));
        let by_view = label(3) == "view";
        let (view_axis, axial_axis) = if by_view { (3, 2) } else { (2, 3) };
        if label(view_axis) != "view" || !label(axial_axis).starts_with("axial") {
            return Err(
                "Axes 2 and 3 must be labelled \"view\" and \"axial coordinate\". Correct the labels.".into(),
            );
        }
        let list = |key: &str| {
            let list = header.integers(key)?.filter(|list| Ok(list.len()) == header.size(4));
            list.ok_or_else(|| {
                header.wrong(key, "a list with one number for each segment of \"matrix size [4]\"")
            })
        };
        let axial = format!("matrix size [{axial_axis}]");
        let (mut segments, mut before) = (Vec::new(), 0);
        for ((planes, least), greatest) in list(&axial)?.into_iter().zip(list(LEAST)?).zip(list(GREATEST)?) {
            if !(1..=2 * crate::limits::GRID_SIDE as i32).contains(&planes) {
                return Err(header.wrong(&axial, "each segment's number of planes"));
            }
            segments.push(Segment { differences: [least, greatest], planes: planes as usize, before });
            before = before.saturating_add(planes as usize);
        }
        let sum = |segment: &Segment| segment.differences[0] + segment.differences[1];
        segments.sort_by_key(|segment| (sum(segment).abs(), sum(segment)));
        Ok(Self {
            segments,
            views: header.size(view_axis)?,
            bins: header.size(1)?,
            tof: tof_order(header)?,
            by_view,
        })
    }

    fn shape(&self) -> [usize; 4] {
        [self.segments.iter().map(|segment| segment.planes).sum(), self.views, self.bins, self.tof.len()]
    }
}

fn tof_order(header: &Header) -> Parsed<Vec<usize>> {
    let bins = if header.text("matrix size [5]").is_some() { header.size(5)? } else { 1 };
    if bins > 4096 {
        return Err(header.wrong("matrix size [5]", "the number of TOF bins"));
    }
    let rising: Vec<i32> = (0..bins as i32).map(|bin| bin - bins as i32 / 2).collect();
    let numbers = header.integers("TOF bin order")?.unwrap_or_else(|| rising.clone());
    if numbers.len() != bins || !rising.iter().all(|number| numbers.contains(number)) {
        return Err(header.wrong("TOF bin order", "a list that has each bin's number once"));
    }
    Ok(numbers.iter().map(|number| (rising[bins - 1] - number) as usize).collect())
}

/// Everything but the values.
pub fn describe(header: &Header) -> Parsed<Dataset> {
    let storage = Storage::parse(header)?;
    let mut dataset = Dataset::bare("Interfile", storage.shape().to_vec(), Vec::new());
    dataset.layout = Layout::Sinogram(Box::new(scanner::parse(header, &storage, &mut dataset.warnings)?));
    Ok(dataset)
}

/// From the file's order to `[plane, view, radial, tof]`.
pub fn reorder(header: &Header, stored: &[f32]) -> Parsed<Vec<f32>> {
    let storage = Storage::parse(header)?;
    let [_, views, bins, tof_bins] = storage.shape();
    let mut values = binary::reserve(stored.len())?;
    values.resize(stored.len(), 0.0);
    for (block, &tof) in stored.chunks(stored.len() / tof_bins).zip(&storage.tof) {
        let mut rows = values.chunks_mut(bins * tof_bins);
        for segment in &storage.segments {
            for (index, row) in (0..segment.planes * views).zip(&mut rows) {
                let within =
                    if storage.by_view { index % views * segment.planes + index / views } else { index };
                let from = &block[(segment.before * views + within) * bins..][..bins];
                row[tof..].iter_mut().step_by(tof_bins).zip(from).for_each(|(to, from)| *to = *from);
            }
        }
    }
    Ok(values)
}

/// The header's own keys, and the data file.
pub fn write(dataset: &Dataset, spec: &ScannerSpec, warnings: &mut Vec<String>) -> Parsed<(Keys, Vec<u8>)> {
    let [_, views, bins, tof_bins] = dataset.shape[..] else {
        return Err("A sinogram has four axes.".into());
    };
    let segments = spec.segments.clone().unwrap_or(vec![[0, 0]]);
    let list = |items: Vec<String>| format!("{{{}}}", items.join(","));
    let each =
        |item: &dyn Fn([i32; 2]) -> String| list(segments.iter().map(|&segment| item(segment)).collect());
    let planes = each(&|segment| scanner::planes_in(spec.rings.unwrap_or(1), segment).to_string());
    let mut axes = vec![
        ("tangential coordinate", bins.to_string()),
        ("view", views.to_string()),
        ("axial coordinate", planes),
        ("segment", segments.len().to_string()),
    ];
    axes.extend((tof_bins > 1).then(|| ("timing positions", tof_bins.to_string())));
    let mut keys = vec![key("!PET data type", "Emission"), key("number of dimensions", axes.len())];
    for (index, (label, size)) in axes.into_iter().enumerate().rev() {
        keys.push(key(format!("matrix axis label [{}]", index + 1), label));
        keys.push(key(format!("!matrix size [{}]", index + 1), size));
    }
    keys.push(key(LEAST, each(&|[least, _]| least.to_string())));
    keys.push(key(GREATEST, each(&|[_, greatest]| greatest.to_string())));
    keys.extend(scanner::keys(spec, views, bins, warnings));
    let stored = (0..tof_bins).rev().flat_map(|tof| dataset.values[tof..].iter().step_by(tof_bins));
    Ok((keys, stored.flat_map(|value| value.to_le_bytes()).collect()))
}
