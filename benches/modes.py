"""Times Demix's EMD beside the emd package, and its CEEMDAN beside PyEMD, and prints a Markdown table.

    pip install -r benches/requirements.txt
    cargo build --release
    python benches/modes.py [--recording EEG.edf]

Demix is timed as a whole process, and a peer only for its decomposition. All sift each mode ten times.
"""

import argparse
import json
import os
import subprocess
import tempfile
import warnings
from functools import partial
from pathlib import Path

import edfio
import emd
import numpy as np
from PyEMD import CEEMDAN, EMD

from peers import Array, fastest, load

MODES = 8
SIFTS = 10
TRIALS = 100


def peer_emd(signal: Array) -> None:
    emd.sift.sift(signal, max_imfs=MODES, imf_opts={"stop_method": "fixed", "max_iters": SIFTS})


def peer_ceemdan(signal: Array) -> None:
    ensemble = CEEMDAN(trials=TRIALS, epsilon=0.2, ext_EMD=EMD(FIXE=SIFTS), parallel=True, processes=os.cpu_count())
    ensemble.noise_seed(0)
    ensemble(signal, max_imf=MODES)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--demix", type=Path, default=Path("target/release/demix"))
    parser.add_argument("--recording", type=Path, help="an EDF whose channels are joined; default: the simulated EEG")
    options = parser.parse_args()
    warnings.simplefilter("ignore")

    def demix(*words: object) -> None:
        command = [str(word) for word in (options.demix, *words, "--json")]
        json.loads(subprocess.run(command, check=True, capture_output=True).stdout)

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "signal.edf")
        if options.recording is None:
            demix("simulate", "eeg", "-o", path)
        joined = load(options.recording or path).ravel()

        print("| Job | Samples | Demix [s] | Peer | Peer [s] | Ratio |\n|---|--:|--:|---|--:|--:|")
        jobs = [("emd", length, "emd", peer_emd, 3) for length in (20_000, 200_000, 2_000_000)]
        for method, length, name, peer, runs in [*jobs, ("ceemdan", 20_000, "PyEMD", peer_ceemdan, 1)]:
            signal = np.resize(joined, length)
            edfio.Edf([edfio.EdfSignal(signal, 200, label="x")]).write(path)
            work = ("--method", method, "--sifts", SIFTS, "--max-modes", MODES, "--trials", TRIALS)
            ours_s, _ = fastest(partial(demix, "emd", path, "--channel", "x", *work), runs)
            theirs_s, _ = fastest(partial(peer, signal), runs)
            ratio = theirs_s / ours_s
            print(
                f"| {method.upper()} | {length:,} | {ours_s:.3f} | {name} | {theirs_s:.2f} | {ratio:.0f}× |", flush=True
            )


if __name__ == "__main__":
    main()
