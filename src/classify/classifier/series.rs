//! A recording's windows in the order of time, and which of them teach and which are held out.
//!
//! Neighbouring windows resemble each other, so windows are never shuffled: what is held out is a block of time.

/// A long recording teaches with about this many windows, evenly spaced.
pub const MAX_EXAMPLES: usize = 1500;
/// The filter expects states to last this many windows: no longer, or it would follow a change too late.
const MEAN_RUNS: [f64; 2] = [2.0, 20.0];

#[derive(Debug, Clone, Default)]
pub struct Window {
    /// Not yet scaled.
    pub features: Vec<f64>,
    /// At its centre.
    pub class: Option<usize>,
    /// Whether the class holds throughout. Only such windows teach.
    pub is_steady: bool,
    /// Whether it starts where the window before it ends.
    pub follows: bool,
    /// The features of windows that lie partly in this one and partly in the next, as further examples.
    pub shifted: Vec<Vec<f64>>,
}

pub struct Series {
    pub windows: Vec<Window>,
    pub classes: usize,
}

/// What a classifier learns from: for each class, its windows' features.
pub struct TrainingSet<'a> {
    pub network: Vec<Vec<&'a [f64]>>,
    /// How many windows without overlap the network's amount to.
    pub worth: usize,
    /// They share no sample with the network's.
    pub filter: Vec<Vec<&'a [f64]>>,
    /// How many windows a state lasts.
    pub mean_run: f64,
}

/// At most `count` of the items, evenly spaced.
fn spread<T: Copy>(items: &[T], count: usize) -> Vec<T> {
    let count = count.min(items.len());
    (0..count).map(|k| items[k * items.len() / count]).collect()
}

impl Series {
    fn of_class(&self, class: usize) -> impl Iterator<Item = usize> {
        (0..self.windows.len()).filter(move |&index| self.windows[index].class == Some(class))
    }

    pub fn steady_count(&self, class: usize) -> usize {
        self.of_class(class).filter(|&index| self.windows[index].is_steady).count()
    }

    /// Cuts each class's time into `parts`, and tells for each window whether it lies in that numbered `part`.
    pub fn part(&self, part: usize, parts: usize) -> Vec<bool> {
        let mut within = vec![false; self.windows.len()];
        for class in 0..self.classes {
            let own: Vec<usize> = self.of_class(class).collect();
            own[part * own.len() / parts..(part + 1) * own.len() / parts]
                .iter()
                .for_each(|&index| within[index] = true);
        }
        within
    }

    /// From the windows that are neither `held_out` nor next to one of their class that is.
    ///
    /// The filter gets three blocks of each class's time, a third in all, so that both stages see early and late times.
    pub fn training_set(&self, held_out: &[bool], with_filter: bool) -> TrainingSet<'_> {
        let windows = &self.windows;
        let mut training_set = TrainingSet { network: Vec::new(), worth: 0, filter: Vec::new(), mean_run: 0.0 };
        for class in 0..self.classes {
            let is_near_held_out = |index: usize| {
                let mut near = index.saturating_sub(1)..(index + 2).min(windows.len());
                near.any(|other| held_out[other] && windows[other].class == Some(class))
            };
            let taught: Vec<usize> =
                self.of_class(class).filter(|&index| windows[index].is_steady && !is_near_held_out(index)).collect();
            let mut network = Vec::new();
            let mut filter = Vec::new();
            for (block, indices) in taught.chunks((taught.len() / 9).max(1)).enumerate() {
                if with_filter && block % 3 == 1 { &mut filter } else { &mut network }.extend(indices);
            }
            training_set.worth += network.len();
            training_set.network.push(self.examples(&network).into_iter().map(|(_, features)| features).collect());
            // The filter is to see windows follow each other without overlap, as it will in use.
            let mut series = self.examples(&filter);
            series.sort_by_key(|&(shift, _)| shift);
            training_set.filter.push(series.into_iter().map(|(_, features)| features).collect());
        }
        let known: Vec<usize> =
            windows.iter().zip(held_out).filter_map(|(w, &held)| w.class.filter(|_| !held)).collect();
        let runs = known.chunk_by(|a, b| a == b).count().max(1);
        training_set.mean_run = (known.len() as f64 / runs as f64).clamp(MEAN_RUNS[0], MEAN_RUNS[1]);
        let stride = training_set.network.iter().map(Vec::len).sum::<usize>().div_ceil(MAX_EXAMPLES).max(1);
        training_set.thin(|count| count.div_ceil(stride));
        training_set
    }

    /// These windows and the shifted ones that lie wholly within them, each with the number of its shift.
    fn examples(&self, indices: &[usize]) -> Vec<(usize, &[f64])> {
        let with_shifts = |(place, &index): (usize, &usize)| {
            let Window { features, shifted, .. } = &self.windows[index];
            let shifts = if indices.get(place + 1) == Some(&(index + 1)) { shifted.len() } else { 0 };
            [features].into_iter().chain(&shifted[..shifts]).map(Vec::as_slice).enumerate()
        };
        indices.iter().enumerate().flat_map(with_shifts).collect()
    }
}

impl TrainingSet<'_> {
    /// Keeps at most `kept(count)` of each class's windows for the network.
    pub fn thin(&mut self, kept: impl Fn(usize) -> usize) {
        self.network.iter_mut().for_each(|own| *own = spread(own, kept(own.len())));
        self.worth = self.worth.min(self.network.iter().map(Vec::len).sum());
    }
}
