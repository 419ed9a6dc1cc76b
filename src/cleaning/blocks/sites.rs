//! The places on the scalp at which the potential is known, whatever the montage.
//!
//! In a bipolar file the potentials are rebuilt from the leads, with each chain tied to zero at its back.

use nalgebra::{DMatrix, Vector3};

use super::Sensors;
use crate::recording::{bare_label, electrode_position};

/// Electrodes whose directions from the middle of the head are this near are the same one.
const SAME_PLACE: f64 = 1e-6;
/// Ears and mastoids lie lower than this on the unit sphere, and serve as references.
const MAX_REFERENCE_HEIGHT: f64 = 0.1;

pub struct Site {
    /// From the middle of the head: x to the right, y to the nose, z up.
    pub direction: Vector3<f64>,
    /// Its potential as a weighted sum of the rows.
    pub weights: Vec<f32>,
    /// What the rows show when this electrode alone moves by 1.
    pub pattern: Vec<f32>,
}

/// The direction of an electrode of the 10-05 system.
pub fn direction_of(name: &str) -> Option<Vector3<f64>> {
    electrode_position(name).map(|position| Vector3::from(position).normalize())
}

/// The two scalp electrodes of a lead such as `Fp1-F7`.
fn pair(name: &str) -> Option<[Vector3<f64>; 2]> {
    let bare = bare_label(name);
    let mut names = bare.split(['-', ':']);
    let pair = [direction_of(names.next()?)?, direction_of(names.next()?)?];
    Some(pair).filter(|[_, second]| second.z > MAX_REFERENCE_HEIGHT)
}

/// Rows without a position give no site.
pub fn find(sensors: &Sensors, rows: &[usize]) -> Vec<Site> {
    let pairs: Vec<_> = rows.iter().map(|&row| pair(&sensors.channels[row].name)).collect();
    let references: Vec<&Vector3<f64>> = pairs.iter().flatten().map(|[_, second]| second).collect();
    let is_bipolar = 2 * references.len() > rows.len() && references.iter().any(|other| *other != references[0]);
    if is_bipolar {
        return rebuilt(&pairs);
    }
    let site = |(place, &row): (usize, &usize)| {
        let weights: Vec<f32> = (0..rows.len()).map(|other| f32::from(other == place)).collect();
        // A lead between the ears, such as A2-A1, is not referred as the others are.
        let is_apart = is_between_ears(&sensors.channels[row].name);
        Some(Site { direction: sensors.direction(row).filter(|_| !is_apart)?, pattern: weights.clone(), weights })
    };
    rows.iter().enumerate().filter_map(site).collect()
}

fn is_between_ears(name: &str) -> bool {
    let bare = bare_label(name);
    let is_low = |name: &str| direction_of(name).is_some_and(|direction| direction.z <= MAX_REFERENCE_HEIGHT);
    bare.split_once('-').is_some_and(|(first, second)| is_low(first) && is_low(second))
}

fn rebuilt(pairs: &[Option<[Vector3<f64>; 2]>]) -> Vec<Site> {
    let mut directions: Vec<Vector3<f64>> = Vec::new();
    let mut index_of = |direction: Vector3<f64>| {
        directions.iter().position(|known| (known - direction).norm() < SAME_PLACE).unwrap_or_else(|| {
            directions.push(direction);
            directions.len() - 1
        })
    };
    let leads: Vec<Option<[usize; 2]>> = pairs.iter().map(|pair| pair.map(|pair| pair.map(&mut index_of))).collect();

    let mut incidence = DMatrix::<f64>::zeros(leads.len(), directions.len());
    let mut chains: Vec<usize> = (0..directions.len()).collect();
    for (row, lead) in leads.iter().enumerate() {
        let Some([first, second]) = *lead else { continue };
        incidence[(row, first)] += 1.0;
        incidence[(row, second)] -= 1.0;
        let [joined, kept] = [chains[first], chains[second]];
        chains.iter_mut().filter(|chain| **chain == joined).for_each(|chain| *chain = kept);
    }
    let mut normal = incidence.tr_mul(&incidence);
    for chain in 0..directions.len() {
        let members = (0..directions.len()).filter(|&site| chains[site] == chain);
        if let Some(rearmost) = members.min_by(|&a, &b| directions[a].y.total_cmp(&directions[b].y)) {
            normal[(rearmost, rearmost)] += 1.0;
        }
    }
    let Some(weights) = normal.lu().solve(&incidence.transpose()) else { return Vec::new() };
    let site = |(index, direction): (usize, Vector3<f64>)| Site {
        direction,
        weights: weights.row(index).iter().map(|&weight| weight as f32).collect(),
        pattern: incidence.column(index).iter().map(|&weight| weight as f32).collect(),
    };
    directions.into_iter().enumerate().map(site).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Modality;
    use crate::dsp::series::dot;
    use crate::testing::recording;

    #[test]
    fn a_chain_of_leads_gives_its_potentials_against_the_rearmost() {
        let chain = recording(&["Fp1-F3", "F3-C3", "C3-P3"], 100.0, 10, |_, _| 0.0);
        let sites = find(&Sensors::all_of(&chain, Modality::Eeg, &Default::default()).unwrap()[0], &[0, 1, 2]);
        let potentials: Vec<f32> = sites.iter().map(|site| dot(&site.weights, &[60.0, 30.0, 10.0]).round()).collect();
        assert_eq!(potentials, [100.0, 40.0, 10.0, 0.0]);
    }
}
