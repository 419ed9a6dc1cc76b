"""The same jobs as the Python tools do them.

The long ones run as processes of their own, so that their memory can be measured: `peers.py JOB IN OUT`.
"""

import json
import os
import sys
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import emd
import mne
import numpy as np
from picard import picard
from PyEMD import CEEMDAN, EMD
from pyriemann.geometry.ajd import rjd
from scipy.stats import differential_entropy
from sklearn.decomposition import FastICA

from recordings import Array, load

LAGS = 100
MODES = 8
SIFTS = 10
TRIALS = 100
COMPONENTS = 20
# MNE fits a long recording on about this many samples, which is under a third of those that Demix takes.
FITTED_SAMPLES = 150_000

warnings.simplefilter("ignore")
mne.set_log_level("ERROR")


def sobi(white: Array) -> Array:
    products = [white[:, :-lag] @ white[:, lag:].T / (white.shape[1] - lag) for lag in range(1, LAGS + 1)]
    return rjd(np.stack([(matrix + matrix.T) / 2 for matrix in products]), eps=1e-6)[0].T


def fastica(white: Array) -> Array:
    return FastICA(whiten=False, tol=1e-6, max_iter=1000, random_state=0).fit(white.T).components_


def extended_picard(white: Array, orthogonal: bool) -> Array:
    return picard(white, whiten=False, ortho=orthogonal, extended=True, tol=1e-5, random_state=0)[1]


def infomax(white: Array) -> Array:
    return mne.preprocessing.infomax(white.T, extended=True, random_state=0)


SOLVERS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "pca": ("NumPy", lambda white: np.eye(len(white))),
    "sobi": ("NumPy, pyRiemann", sobi),
    "fastica": ("scikit-learn", fastica),
    "picard": ("python-picard", partial(extended_picard, orthogonal=False)),
    "picard-o": ("python-picard", partial(extended_picard, orthogonal=True)),
    "infomax": ("MNE", infomax),
}


def unmixing(path: Path, count: int, method: str) -> Array:
    signals = load(path)
    variances, axes = np.linalg.eigh(np.cov(signals, bias=True))
    whitening = axes[:, : -count - 1 : -1].T / np.sqrt(variances[: -count - 1 : -1, None])
    return SOLVERS[method][1](whitening @ signals) @ whitening


def information_removed(sources: Array) -> float:
    """The mutual information that unmixing took out of the whitened data, up to a constant, in nats."""
    standard = sources / sources.std(axis=1)[:, None]
    gaussian = len(sources) * np.log(2 * np.pi * np.e) / 2
    return float(gaussian - differential_entropy(standard, axis=1).sum() + np.linalg.slogdet(np.cov(standard))[1] / 2)


def sift(signal: Array) -> None:
    emd.sift.sift(signal, max_imfs=MODES, imf_opts={"stop_method": "fixed", "max_iters": SIFTS})


def ceemdan(signal: Array) -> None:
    ensemble = CEEMDAN(trials=TRIALS, epsilon=0.2, ext_EMD=EMD(FIXE=SIFTS), parallel=True, processes=os.cpu_count())
    ensemble.noise_seed(0)
    ensemble(signal, max_imf=MODES)


def band_pass(path: Path, output: Path) -> None:
    mne.io.read_raw_edf(path, preload=True).filter(1, 40, method="iir").export(output, overwrite=True)


def filtered(path: Path) -> mne.io.BaseRaw:
    return mne.io.read_raw_edf(path, preload=True).filter(0.5, None).notch_filter(50)


def fitted(raw: mne.io.BaseRaw, **settings: bool) -> mne.preprocessing.ICA:
    ica = mne.preprocessing.ICA(COMPONENTS, method="picard", fit_params=settings, random_state=0)
    return ica.fit(raw, decim=max(1, raw.n_times // FITTED_SAMPLES))


def clean(path: Path, output: Path) -> None:
    raw = filtered(path)
    fitted(raw).apply(raw, exclude=[0]).export(output, overwrite=True)


def clean_by_iclabel(path: Path, output: Path) -> None:
    from mne_icalabel import label_components

    # ICLabel was trained on extended Infomax of the average reference.
    raw = filtered(path).set_montage("standard_1005", match_case=False).set_eeg_reference()
    ica = fitted(raw, ortho=False, extended=True)
    labels = label_components(raw, ica, "iclabel")["labels"]
    artifacts = [index for index, label in enumerate(labels) if label not in ("brain", "other")]
    ica.apply(raw, exclude=artifacts).export(output, overwrite=True)


if __name__ == "__main__":
    started = time.perf_counter()
    {"clean": clean, "iclabel": clean_by_iclabel}[sys.argv[1]](Path(sys.argv[2]), Path(sys.argv[3]))
    print(json.dumps({"seconds": time.perf_counter() - started}))
