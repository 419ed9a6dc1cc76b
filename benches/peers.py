"""Times Demix beside scikit-learn, python-picard, pyRiemann and MNE, and prints a Markdown table.

    pip install -r benches/requirements.txt
    cargo build --release
    python benches/peers.py [--recording EEG.edf]

Demix is timed as a whole process. A peer is timed from reading the file to its result, without its imports.
"""

import argparse
import json
import subprocess
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import edfio
import mne
import numpy as np
from numpy.typing import NDArray
from picard import picard
from pyriemann.geometry.ajd import rjd
from scipy.stats import differential_entropy
from sklearn.decomposition import FastICA

Array = NDArray[np.float64]
T = TypeVar("T")
LAGS = 100


def fastest(job: Callable[[], T], runs: int) -> tuple[float, T]:
    timed = []
    for _ in range(runs):
        started = time.perf_counter()
        result = job()
        timed.append((time.perf_counter() - started, result))
    return min(timed, key=lambda run: run[0])


def load(path: Path) -> Array:
    signals = np.vstack([signal.data for signal in edfio.read_edf(path).signals])
    return signals - signals.mean(axis=1)[:, None]


def sobi(white: Array) -> Array:
    products = [white[:, :-lag] @ white[:, lag:].T / (white.shape[1] - lag) for lag in range(1, LAGS + 1)]
    return rjd(np.stack([(matrix + matrix.T) / 2 for matrix in products]), eps=1e-6)[0].T


def fastica(white: Array) -> Array:
    return FastICA(whiten=False, tol=1e-6, max_iter=1000, random_state=0).fit(white.T).components_


def extended_picard(white: Array, orthogonal: bool) -> Array:
    return picard(white, whiten=False, ortho=orthogonal, extended=True, tol=1e-5, random_state=0)[1]


def infomax(white: Array) -> Array:
    return mne.preprocessing.infomax(white.T, extended=True, random_state=0)


PEERS: dict[str, tuple[str, Callable[[Array], Array]]] = {
    "pca": ("NumPy", lambda white: np.eye(len(white))),
    "sobi": ("NumPy, pyRiemann", sobi),
    "fastica": ("scikit-learn", fastica),
    "picard": ("python-picard", partial(extended_picard, orthogonal=False)),
    "picard-o": ("python-picard", partial(extended_picard, orthogonal=True)),
    "infomax": ("MNE", infomax),
}


def peer_fit(path: Path, count: int, solve: Callable[[Array], Array]) -> Array:
    signals = load(path)
    variances, axes = np.linalg.eigh(np.cov(signals, bias=True))
    whitening = axes[:, : -count - 1 : -1].T / np.sqrt(variances[: -count - 1 : -1, None])
    return solve(whitening @ signals) @ whitening


def peer_filter(path: Path, output: Path) -> None:
    raw = mne.io.read_raw_edf(path, preload=True).filter(1, 40, method="iir")
    raw.export(output, overwrite=True)


def information_removed(sources: Array) -> float:
    """The mutual information that unmixing took out of the whitened data, up to a constant, in nats."""
    standard = sources / sources.std(axis=1)[:, None]
    gaussian = len(sources) * np.log(2 * np.pi * np.e) / 2
    return float(gaussian - differential_entropy(standard, axis=1).sum() + np.linalg.slogdet(np.cov(standard))[1] / 2)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--demix", type=Path, default=Path("target/release/demix"))
    parser.add_argument("--recording", type=Path, help="an EDF of EEG channels only; default: the simulated EEG")
    parser.add_argument("--components", type=int, default=32)
    parser.add_argument("--runs", type=int, default=3)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    mne.set_log_level("ERROR")

    def demix(*words: object) -> dict[str, Any]:
        command = [str(word) for word in (options.demix, *words, "--json")]
        return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)

    def row(job: str, peer: str, ours_s: float, theirs_s: float, quality: str = "") -> None:
        print(f"| {job} | {ours_s:.3f} | {peer} | {theirs_s:.3f} | {theirs_s / ours_s:.1f}× | {quality} |", flush=True)

    with tempfile.TemporaryDirectory() as folder:
        eeg, mcg, out = (Path(folder, name) for name in ("eeg.edf", "mcg.edf", "out.edf"))
        source = options.recording or out
        if options.recording is None:
            demix("simulate", "eeg", "-o", out)
        names = ",".join(demix("decompose", source, "--method", "pca")["channels"])
        demix("convert", source, "-o", eeg, "--keep", names, "--highpass", 1)
        demix("simulate", "mcg", "-o", mcg, "--seconds", 120)

        print("| Job | Demix [s] | Peer | Peer [s] | Ratio | Independence |\n|---|--:|---|--:|--:|--:|")
        jobs = [(method, method, eeg, options.components) for method in PEERS]
        for job, method, path, count in [*jobs, ("sobi, simulated MCG", "sobi", mcg, 20)]:
            fit = ("--method", method, "--components", count, "--lags", LAGS, "--fit-highpass", 0)
            ours_s, report = fastest(partial(demix, "decompose", path, *fit), options.runs)
            theirs_s, theirs = fastest(partial(peer_fit, path, count, PEERS[method][1]), options.runs)
            own, other = (information_removed(np.array(matrix) @ load(path)) for matrix in (report["unmixing"], theirs))
            row(job, PEERS[method][0], ours_s, theirs_s, f"{own / other:.3f}")

        ours_s, _ = fastest(partial(demix, "convert", mcg, "-o", out, "--bandpass", "1,40"), options.runs)
        row("band-pass, simulated MCG", "MNE", ours_s, fastest(partial(peer_filter, mcg, out), options.runs)[0])
        default_s, _ = fastest(partial(demix, "decompose", mcg), options.runs)
        print(f"\nThe simulated MCG with Demix's default settings: {default_s:.3f} s")


if __name__ == "__main__":
    main()
