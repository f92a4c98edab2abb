//! Running means and deviations (Welford, 1962), whose memory does not grow with the repeats.

use std::collections::BTreeMap;

use serde_json::Value;

use super::report::RunReport;
use crate::experiment::{Array, History};
use crate::numeric::{distance, dot};

/// M at which a run counts as converged.
const CONVERGED: f64 = 0.01;

#[derive(Clone, Default)]
struct Moments {
    count: usize,
    means: Vec<f64>,
    /// Sums of squared differences from the mean.
    squares: Vec<f64>,
}

impl Moments {
    fn add(&mut self, values: impl ExactSizeIterator<Item = f64>) {
        self.count += 1;
        self.means.resize(values.len(), 0.0);
        self.squares.resize(values.len(), 0.0);
        for ((mean, square), value) in self.means.iter_mut().zip(&mut self.squares).zip(values) {
            let before = value - *mean;
            *mean += before / self.count as f64;
            *square += before * (value - *mean);
        }
    }

    fn deviations(&self) -> impl Iterator<Item = f64> {
        self.squares.iter().map(|square| (square / (self.count as f64 - 1.0)).sqrt())
    }

    fn mean_image(&self) -> Vec<f32> {
        self.means.iter().map(|&mean| mean as f32).collect()
    }

    /// The norms of the bias and of the deviation, over the truth's.
    fn spread(&self, truth: Option<&Array>) -> [f64; 2] {
        let mean = self.mean_image();
        let measure = truth.map_or(&mean, |truth| &truth.values);
        let bias = truth.map_or(f64::NAN, |truth| distance(&mean, &truth.values));
        [bias, self.deviations().map(|value| value * value).sum::<f64>().sqrt()]
            .map(|norm| norm / dot(measure, measure).sqrt())
    }
}

fn defined(values: impl IntoIterator<Item = f64>) -> Vec<Option<f64>> {
    values.into_iter().map(|value| value.is_finite().then_some(value)).collect()
}

/// The `wanted` columns of a history.
pub fn narrowed(history: &History, wanted: &dyn Fn(&str) -> bool) -> History {
    let places: Vec<usize> = (0..history.columns.len()).filter(|&at| wanted(&history.columns[at])).collect();
    History {
        columns: places.iter().map(|&at| history.columns[at].clone()).collect(),
        rows: history.rows.iter().map(|row| places.iter().map(|&at| row[at]).collect()).collect(),
        subsets: history.subsets.as_ref().map(|subsets| Box::new(narrowed(subsets, wanted))),
    }
}

/// The mean and deviation of histories, row by row.
#[derive(Default)]
struct Histories {
    columns: Vec<String>,
    rows: Vec<Moments>,
    subsets: Option<Box<Histories>>,
}

impl Histories {
    fn add(&mut self, history: &History) {
        if self.columns.is_empty() {
            self.columns.clone_from(&history.columns);
        }
        let place = |name: &String| history.columns.iter().position(|column| column == name);
        let places: Vec<Option<usize>> = self.columns.iter().map(place).collect();
        self.rows
            .resize(self.rows.len().max(history.rows.len()), self.rows.last().cloned().unwrap_or_default());
        for (iteration, moments) in self.rows.iter_mut().enumerate() {
            let row = &history.rows[iteration.min(history.rows.len() - 1)];
            moments.add(places.iter().map(|place| place.and_then(|place| row[place]).unwrap_or(f64::NAN)));
            (moments.means[0], moments.squares[0]) = (iteration as f64, 0.0);
        }
        if let Some(subsets) = &history.subsets {
            self.subsets.get_or_insert_default().add(subsets);
        }
    }

    fn mean(&self) -> History {
        History {
            columns: self.columns.clone(),
            rows: self.rows.iter().map(|row| defined(row.means.iter().copied())).collect(),
            subsets: self.subsets.as_ref().map(|subsets| Box::new(subsets.mean())),
        }
    }

    fn deviation(&self) -> History {
        let deviations = |row: &Moments| defined([row.means[0]].into_iter().chain(row.deviations().skip(1)));
        History {
            columns: self.columns.clone(),
            rows: self.rows.iter().filter(|row| row.count > 1).map(deviations).collect(),
            subsets: self.subsets.as_ref().map(|subsets| Box::new(subsets.deviation())),
        }
    }
}

/// One run of one case.
#[derive(Default)]
pub struct Tally {
    label: String,
    figures: Histories,
    /// The activity and any attenuation, by iteration. Only the last outlives the case.
    images: BTreeMap<usize, Vec<Moments>>,
    spread: BTreeMap<usize, Vec<f64>>,
    projections_to_converge: Moments,
    /// Of the first realisation.
    pub kept: Vec<(String, Array)>,
    pub notes: Vec<String>,
    pub settings: BTreeMap<String, Value>,
    pub automatic: Vec<String>,
    /// Of each realisation, where they are asked for.
    pub histories: Vec<History>,
}

impl Tally {
    pub fn new(label: &str) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn realisations(&self) -> usize {
        self.projections_to_converge.count
    }

    fn kept(&self, name: &str) -> Option<&Array> {
        self.kept.iter().find(|(kept, _)| kept == name).map(|(_, array)| array)
    }

    /// `images` are the activity and any attenuation.
    pub fn add_images(&mut self, iteration: usize, images: &[Array], truths: [Option<&Array>; 2]) {
        let realisations = self.realisations();
        let moments = self.images.entry(iteration).or_default();
        // A solver that stops is still at the iteration that was counted before it tried.
        if moments.first().is_some_and(|activity| activity.count > realisations) {
            return;
        }
        moments.resize(images.len().max(moments.len()), Moments::default());
        for (moments, image) in moments.iter_mut().zip(images) {
            moments.add(image.values.iter().map(|&value| value.into()));
        }
        self.spread.insert(
            iteration,
            moments.iter().zip(truths).flat_map(|(moments, truth)| moments.spread(truth)).collect(),
        );
    }

    /// Ends a realisation. `wanted` picks the columns to keep.
    pub fn add_history(&mut self, history: &History, wanted: impl Fn(&str) -> bool) {
        let place = |name: &str| history.columns.iter().position(|column| column == name);
        let reached =
            |row: &&Vec<Option<f64>>| place("m").and_then(|m| row[m]).is_some_and(|m| m <= CONVERGED);
        let spent = |row: &Vec<Option<f64>>| Some(row[1]? - history.rows[0][1]?);
        self.projections_to_converge
            .add([history.rows.iter().find(reached).and_then(spent).unwrap_or(f64::NAN)].into_iter());
        self.figures.add(&narrowed(history, &wanted));
    }

    /// Frees the checkpoints' images once the case is done.
    pub fn finish(&mut self) {
        self.images = self.images.pop_last().into_iter().collect();
    }

    fn names(&self) -> Vec<String> {
        let optional =
            [("mean", true), ("bias", self.kept("truth").is_some()), ("deviation", self.realisations() > 1)];
        let derived = optional.into_iter().filter(|(_, exists)| *exists).map(|(name, _)| name.into());
        self.kept.iter().map(|(name, _)| name.clone()).chain(derived).collect()
    }

    /// Gives the names that it knows where it does not know this one.
    pub fn array(&self, name: &str) -> Result<Array, Vec<String>> {
        let (Some((_, moments)), Some(first), true) = (
            self.images.last_key_value(),
            self.kept("activity"),
            self.names().iter().any(|known| known == name),
        ) else {
            return Err(self.names());
        };
        let values = match (name, self.kept("truth")) {
            ("mean", _) => moments[0].mean_image(),
            ("deviation", _) => moments[0].deviations().map(|value| value as f32).collect(),
            ("bias", Some(truth)) => {
                moments[0].mean_image().iter().zip(&truth.values).map(|(mean, truth)| mean - truth).collect()
            }
            _ => return self.kept(name).cloned().ok_or_else(|| self.names()),
        };
        Ok(Array { values, ..first.clone() })
    }

    pub fn report(&self) -> RunReport {
        let spread: Vec<_> = self
            .spread
            .iter()
            .map(|(&iteration, row)| defined([iteration as f64].into_iter().chain(row.iter().copied())))
            .collect();
        let headings = ["iteration", "bias", "deviation", "attenuation_bias", "attenuation_deviation"];
        RunReport {
            label: self.label.clone(),
            realisations: self.realisations(),
            settings: self.settings.clone(),
            automatic: self.automatic.clone(),
            histories: self.histories.clone(),
            mean: self.figures.mean(),
            deviation: self.figures.deviation(),
            spread: History {
                columns: headings[..spread[0].len()].iter().map(|&name| name.into()).collect(),
                rows: spread,
                subsets: None,
            },
            projections_to_converge: defined(self.projections_to_converge.means.iter().copied())[0],
            arrays: self.names(),
            notes: self.notes.clone(),
        }
    }
}
