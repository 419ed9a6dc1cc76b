//! Plans for Fourier transforms. One takes longer to make than to use, so the latest are kept.

use std::sync::{Arc, LazyLock};

use realfft::{RealFftPlanner, RealToComplex};

use crate::recent::Recent;

type Plan = Arc<dyn RealToComplex<f64>>;

pub fn real_fft(len: usize) -> Plan {
    static PLANS: LazyLock<Recent<usize, Plan>> = LazyLock::new(|| Recent::new(8));
    Arc::unwrap_or_clone(PLANS.get(len, || RealFftPlanner::new().plan_fft_forward(len)))
}
