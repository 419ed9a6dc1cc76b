//! How to see the eyes with the sensors at hand, and how to tell their field from the brain's.
//!
//! Every measure is a weighted sum of the rows, taken against the back of the head, so the reference does not matter.

use nalgebra::Vector3;

use super::limits::Limits;
use super::signals::Signals;
use crate::cleaning::Kind;
use crate::cleaning::blocks::Block;
use crate::cleaning::blocks::sites::{self, Site, direction_of};
use crate::dsp::series::{add_scaled, correlation, dot, peak_size, peaks, strongest};
use crate::stats::quantiles::median;

/// One weight for each row.
pub type Weights = Vec<f32>;

/// What can show that the waves in a view are the eyes'.
#[derive(Clone, Copy, PartialEq)]
pub enum Proof {
    FieldOrShape,
    /// Behind the forehead the eyes' field is much like that of cortex.
    Shape,
    /// They are only offered.
    None,
}

pub struct View {
    pub proof: Proof,
    /// Each eye lead as it is, and against the back of the head, since its reference is not known.
    pub eye_leads: Vec<[Weights; 2]>,
    /// What an event is taken for, and a wave that differs from the examples.
    pub kind: Kind,
    pub other_kind: Kind,
    /// What each eye gives, with the same sign and size in a true event.
    pub sides: Vec<Weights>,
    /// The next electrodes, where the eyes' field has fallen to less than half.
    pub near: Vec<Weights>,
    /// Further measures, each with the largest share of the eyes' signal that it may show.
    pub limits: Vec<(Weights, f32)>,
    /// The temples. The eyes lie low, so they reach those at least as well as the next electrodes; cortex does not.
    pub temples: Option<Weights>,
    /// Whether its events are blinks, which rise quickly, and not movements of any speed.
    pub is_blink: bool,
    /// Whether a blink is positive in it, if the file has the usual polarity.
    pub has_polarity: bool,
    /// The largest sharp part that an event may have, as a share of its size.
    pub max_sharpness: f32,
}

impl View {
    fn of_blinks(sides: Vec<Weights>) -> Self {
        Self {
            proof: Proof::FieldOrShape,
            eye_leads: Vec::new(),
            kind: Kind::Blink,
            other_kind: Kind::FrontalWave,
            sides,
            near: Vec::new(),
            limits: Vec::new(),
            temples: None,
            is_blink: true,
            has_polarity: false,
            max_sharpness: Limits::MAX_BLINK_SHARPNESS,
        }
    }

    /// How much more of a field gets to the next electrodes than to the temples.
    pub fn height_on_head(&self, field: &[f32]) -> f32 {
        self.temples.as_ref().map_or(0.0, |temples| self.falloff(field) - dot(temples, field))
    }

    /// Whether a field is so steep and so low that cortex hardly gives it.
    pub fn is_unmistakable(&self, field: &[f32]) -> bool {
        let can_tell =
            self.proof == Proof::FieldOrShape && !self.near.is_empty() && (self.temples.is_some() || !self.is_blink);
        can_tell
            && self.falloff(field) < Limits::MAX_UNMISTAKABLE_FALLOFF
            && self.height_on_head(field) < Limits::MAX_UNMISTAKABLE_HEIGHT
    }

    /// The mean of the sides.
    pub fn detector(&self) -> Weights {
        mean(self.sides.iter()).unwrap_or_default()
    }

    /// The largest share of a field that gets to the next electrodes. The detector gives 1 for the field.
    pub fn falloff(&self, field: &[f32]) -> f32 {
        self.near.iter().map(|weights| dot(weights, field).abs()).fold(0.0, f32::max)
    }

    /// What the weaker side shows of such a field.
    pub fn evenness(&self, field: &[f32]) -> f32 {
        self.sides.iter().map(|weights| dot(weights, field)).fold(1.0, f32::min)
    }

    /// By how much such a field breaks the limits. Zero if it keeps them.
    pub fn excess(&self, field: &[f32]) -> f32 {
        self.limits.iter().map(|(weights, limit)| dot(weights, field).abs() - limit).fold(0.0, f32::max)
    }

    /// How much of such a field the eye lead that shows most surely shows.
    pub fn in_eye_leads(&self, field: &[f32]) -> Option<f32> {
        self.eye_leads
            .iter()
            .map(|[own, referred]| dot(own, field).abs().min(dot(referred, field).abs()))
            .reduce(f32::max)
    }

    /// The measures whose background says how well the field of one event is known.
    pub fn probes(&self) -> Vec<&Weights> {
        if self.near.is_empty() {
            self.limits.iter().take(2).map(|(weights, _)| weights).collect()
        } else {
            self.near.iter().chain(&self.temples).collect()
        }
    }
}

/// The first is for blinks. The error says why there is none.
pub fn find(block: &Block, signals: &Signals) -> Result<Vec<View>, &'static str> {
    let count = signals.data.count();
    let mut sites = if block.is_magnetic() { Vec::new() } else { sites::find(&block.sensors, &block.rows) };
    sites.iter_mut().for_each(|site| site.weights.resize(count, 0.0));
    let head = Head::new(&sites);
    let mut views: Vec<View> = head.blinks().into_iter().collect();
    if views.is_empty() {
        views.extend((signals.scalp_count..count).map(|lead| of_lead(lead, signals, block.is_magnetic())));
    }
    if views.is_empty() {
        views.extend(if sites.is_empty() { learned(block, signals) } else { head.blinks_behind_forehead() });
    }
    if let Some((view, back)) =
        views.first_mut().zip(head.back.as_ref()).filter(|_| block.sensors.are_eye_leads_in_volts())
    {
        let both = |lead: usize| {
            [single(lead, count), single(lead, count).iter().zip(back).map(|(own, back)| own - back).collect()]
        };
        view.eye_leads = (signals.scalp_count..count).map(both).collect();
    }
    views.extend(head.glances());
    match (views.is_empty(), sites.is_empty() && !block.is_magnetic()) {
        (false, _) => Ok(views),
        (true, true) => {
            Err("the channels have no known positions, and none show clear blinks; name them or give positions")
        }
        (true, false) if block.is_magnetic() => Err("there is no eye lead, and the sensors show no clear blinks"),
        (true, false) => Err("that needs an eye lead, or frontal electrodes and others to compare them with"),
    }
}

fn mean<'a>(all: impl ExactSizeIterator<Item = &'a Weights>) -> Option<Weights> {
    let share = (all.len() as f32).recip();
    let mut sum: Option<Weights> = None;
    all.for_each(|weights| add_scaled(sum.get_or_insert_with(|| vec![0.0; weights.len()]), share, weights));
    sum
}

fn scaled(weights: &[f32], factor: f32) -> Weights {
    weights.iter().map(|weight| factor * weight).collect()
}

fn single(row: usize, count: usize) -> Weights {
    (0..count).map(|other| f32::from(other == row)).collect()
}

struct Head<'a> {
    sites: &'a [Site],
    /// None where only the file's own reference lies further back than the forehead.
    back: Option<Weights>,
}

impl<'a> Head<'a> {
    fn new(sites: &'a [Site]) -> Self {
        let mut head = Self { sites, back: None };
        let rear: Vec<&Weights> =
            sites.iter().filter(|site| site.direction.y < Limits::MAX_REAR_AHEAD).map(|site| &site.weights).collect();
        head.back = head.mean_of(&["P7", "P3", "Pz", "P4", "P8", "O1", "O2"]).or_else(|| mean(rear.into_iter()));
        head
    }

    /// The electrodes that stand in for the named ones.
    fn nearest(&self, names: &[&str]) -> Vec<&'a Site> {
        let nearest = |wanted: Vector3<f64>| {
            let angle = |index: &usize| self.sites[*index].direction.angle(&wanted).to_degrees();
            let best = (0..self.sites.len()).min_by(|a, b| angle(a).total_cmp(&angle(b)));
            best.filter(|index| angle(index) < Limits::MAX_STAND_IN_DEGREES)
        };
        let mut indices: Vec<usize> = names.iter().filter_map(|name| nearest(direction_of(name)?)).collect();
        indices.sort_unstable();
        indices.dedup();
        indices.into_iter().map(|index| &self.sites[index]).collect()
    }

    fn against_back(&self, site: &Site) -> Weights {
        let mut weights = site.weights.clone();
        self.back.iter().for_each(|back| add_scaled(&mut weights, -1.0, back));
        weights
    }

    fn mean_of(&self, names: &[&str]) -> Option<Weights> {
        let each: Vec<Weights> = self.nearest(names).into_iter().map(|site| self.against_back(site)).collect();
        mean(each.iter())
    }

    /// Half the difference between the two sides.
    fn across(&self, left: &str, right: &str) -> Option<Weights> {
        let mut weights = scaled(&self.mean_of(&[left])?, 0.5);
        add_scaled(&mut weights, -0.5, &self.mean_of(&[right])?);
        Some(weights)
    }

    fn limits_anywhere(&self) -> impl Iterator<Item = (Weights, f32)> {
        // A net's electrodes on the face lie nearer to the eyes than Fp1 does.
        let is_on_face =
            |site: &&Site| site.direction.y > Limits::MIN_TEMPLE_AHEAD && site.direction.z < Limits::MAX_FACE_HEIGHT;
        self.sites
            .iter()
            .filter(move |site| !is_on_face(site))
            .map(|site| (self.against_back(site), Limits::MAX_ANYWHERE))
    }

    fn blinks(&self) -> Option<View> {
        self.blinks_of_headband().or_else(|| self.blinks_of_cap())
    }

    /// A band such as the Muse is referred to the middle of the forehead, so its blinks show behind the ears.
    fn blinks_of_headband(&self) -> Option<View> {
        let named = |name: &str| self.sites.iter().find(|site| Some(site.direction) == direction_of(name));
        let known = ["TP9", "TP10", "AF7", "AF8"].map(named);
        let ears = [known[0]?, known[1]?].map(|ear| scaled(&ear.weights, -1.0));
        let is_headband = known.iter().flatten().count() == self.sites.len() && self.sites.len() > 2;
        is_headband.then(|| View { has_polarity: true, ..View::of_blinks(ears.into()) })
    }

    fn blinks_of_cap(&self) -> Option<View> {
        let poles = self.nearest(&["Fp1", "Fp2"]);
        let front = if poles.is_empty() { self.nearest(&["Fpz"]) } else { poles };
        if front.is_empty() || self.sites.len() < 2 {
            return None;
        }
        let is_high = front.iter().all(|site| site.direction.z > Limits::MAX_POLE_HEIGHT);
        let factor = if is_high { Limits::SHARE_ABOVE_POLE.recip() } else { 1.0 };
        let mut view = View::of_blinks(front.iter().map(|site| scaled(&self.against_back(site), factor)).collect());
        let behind = |names: &[&str]| -> Vec<Weights> {
            let is_behind = |site: &&Site| front.iter().all(|own| own.direction != site.direction);
            self.nearest(names).into_iter().filter(is_behind).map(|site| self.against_back(site)).collect()
        };
        view.near.extend(mean(behind(&["F3", "Fz", "F4"]).iter()));
        let are_ahead = self.nearest(&["F7", "F8"]).iter().all(|site| site.direction.y > Limits::MIN_TEMPLE_AHEAD);
        view.temples =
            Some(behind(&["F7", "F8"])).filter(|both| are_ahead && both.len() == 2).and_then(|both| mean(both.iter()));
        view.has_polarity = true;
        // Where the top of the head stands in for the back, it measures nothing against it.
        let vertex = self.mean_of(&["C3", "Cz", "C4"]).filter(|weights| peak_size(weights) > 0.1);
        view.limits
            .extend(vertex.into_iter().chain(self.mean_of(&["T7", "T8"])).map(|far| (far, Limits::MAX_FAR_BLINK)));
        view.limits.extend(self.limits_anywhere());
        Some(view)
    }

    /// For a cap whose frontal poles are bad or absent.
    fn blinks_behind_forehead(&self) -> Option<View> {
        self.back.as_ref()?;
        let (sides, proof) = match (self.mean_of(&["F7", "F3"]), self.mean_of(&["F8", "F4"])) {
            (Some(left), Some(right)) if left != right => (vec![left, right], Proof::Shape),
            _ => (vec![self.mean_of(&["Fz"])?], Proof::None),
        };
        Some(View {
            proof,
            near: Vec::from_iter(self.mean_of(&["C3", "Cz", "C4"])),
            limits: self.limits_anywhere().collect(),
            has_polarity: true,
            ..View::of_blinks(sides)
        })
    }

    fn glances(&self) -> Option<View> {
        self.back.as_ref()?;
        let sides = vec![self.mean_of(&["F7"])?, scaled(&self.mean_of(&["F8"])?, -1.0)];
        let near: Vec<Weights> = self.across("F3", "F4").into_iter().chain(self.across("T7", "T8")).collect();
        let central = self.across("C3", "C4").map(|weights| (weights, Limits::MAX_FAR_GLANCE));
        (near.len() == 2).then(|| View {
            kind: Kind::EyeMovement,
            other_kind: Kind::FrontotemporalWave,
            near,
            limits: central.into_iter().chain(self.limits_anywhere()).collect(),
            is_blink: false,
            max_sharpness: Limits::MAX_GLANCE_SHARPNESS,
            ..View::of_blinks(sides)
        })
    }
}

fn of_lead(lead: usize, signals: &Signals, is_magnetic: bool) -> View {
    let count = signals.data.count();
    let scalp = (0..signals.scalp_count).filter(|_| !is_magnetic);
    View {
        kind: Kind::EyeLeadEvent,
        limits: scalp.map(|row| (single(row, count), Limits::MAX_OF_LEAD)).collect(),
        // The lead also picks up the front of the brain, and a magnetometer's size cannot be compared with it.
        is_blink: is_magnetic,
        max_sharpness: Limits::MAX_GLANCE_SHARPNESS,
        ..View::of_blinks(vec![single(lead, count)])
    }
}

/// For MEG, and for channels without a place: the field that most of the large, steep peaks share, if it may be the eyes'.
fn learned(block: &Block, signals: &Signals) -> Option<View> {
    const MIN_CHANNELS: usize = 4;
    const MAX_PEAKS: usize = 100;

    let count = signals.scalp_count;
    if count < MIN_CHANNELS {
        return None;
    }
    let direction = |row: usize| block.sensors.direction(block.rows[row]);
    let front: Vec<usize> =
        (0..count).filter(|&row| direction(row).is_none_or(|at| at.y > Limits::MIN_AHEAD)).collect();
    let mut power = vec![0.0; signals.len()];
    for &row in &front {
        power.iter_mut().zip(signals.slow.row(row)).for_each(|(power, value)| *power += value * value);
    }
    power
        .iter_mut()
        .zip(&signals.is_training)
        .filter(|(_, is_training)| !**is_training)
        .for_each(|(power, _)| *power = 0.0);
    let usual = median(power.iter().copied().filter(|&power| power > 0.0));
    let times = peaks(&power, Limits::MIN_UNPLACED_POWER * usual, signals.samples(0.6));
    let field_at = |&t: &usize| signals.slow.iter().map(|row| row[t]).collect::<Vec<f32>>();
    let mut fields: Vec<Vec<f32>> =
        times.iter().step_by(times.len().div_ceil(MAX_PEAKS).max(1)).map(field_at).collect();
    fields
        .retain(|field| median(field.iter().map(|value| value.abs())) < Limits::MAX_UNPLACED_MEDIAN * peak_size(field));
    let alike = |field: &Vec<f32>| -> Vec<&Vec<f32>> {
        fields.iter().filter(|other| correlation(field, other).abs() > Limits::MIN_UNPLACED_LIKENESS).collect()
    };
    let commonest = fields.iter().map(alike).max_by_key(Vec::len)?;
    let mut field = vec![0.0; count];
    commonest.iter().for_each(|other| add_scaled(&mut field, correlation(commonest[0], other).signum(), other));

    let order = strongest(&field, 0.0);
    let is_other_side = |row: &usize| match (direction(order[0]), direction(*row)) {
        (Some(first), Some(second)) => first.x * second.x < 0.0,
        _ => block.is_magnetic() || field[*row] * field[order[0]] > 0.0,
    };
    let eyes = [order[0], order[1..].iter().copied().find(is_other_side)?];
    let share = |row: usize| (field[row] / field[order[0]]).abs();
    let is_steep = median((0..count).map(share)) < Limits::MAX_UNPLACED_MEDIAN;
    let side = |row: usize| scaled(&single(row, count), field[order[0]] / field[row]);
    (is_steep && share(eyes[1]) > Limits::MIN_SECOND_EYE && eyes.iter().all(|row| front.contains(row))).then(|| View {
        limits: (0..count).map(|row| (single(row, count), share(row) + Limits::MAX_FAR_BLINK * 2.0)).collect(),
        ..View::of_blinks(eyes.map(side).into())
    })
}
