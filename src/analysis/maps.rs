//! Where each component shows.

use super::Decomposition;
use crate::dsp::Layout;

impl Decomposition {
    pub(crate) fn layout(&self) -> Option<Layout> {
        Layout::of(&self.recording.pick(&self.selection.fitted), self.modality)
    }

    /// The component's weight in each fitted channel, all on one scale.
    pub(crate) fn map(&self, index: usize) -> Vec<f64> {
        self.unmixing.patterns.column(index).iter().zip(&self.scales).map(|(weight, scale)| weight * scale).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Demo, FitSettings, Progress};

    #[test]
    fn blinks_map_to_the_front_and_unplaced_channels_have_no_layout() {
        let mut fit =
            Decomposition::fit(&Demo::Eeg.simulate(1).recording, &FitSettings::default(), &Progress::default())
                .unwrap();
        let field = fit.layout().unwrap().field(&fit.map(0));
        let down_the_middle = |row: &usize| field[row * Layout::SIDE + Layout::SIDE / 2];
        assert!((0..Layout::SIDE).max_by(|a, b| down_the_middle(a).total_cmp(&down_the_middle(b))).unwrap() < 5);
        fit.recording.channels.iter_mut().for_each(|channel| channel.position_m = None);
        assert!(fit.layout().is_none());
    }
}
