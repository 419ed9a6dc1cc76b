"""Cleans eight hours of 32 channels at 256 Hz with Demix and with MNE, and prints a Markdown table.

    pip install -r benches/requirements.txt
    cargo build --release
    python benches/long_recording.py EEG.edf

Every second channel of the given recording's first 18,432 samples is repeated to that length. Each program is timed
as a whole process, from EDF to EDF, fitting 20 components and removing one. MNE needs about 8 GB. Linux only.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import edfio
import numpy as np

RATE_HZ = 256
PIECE_S = 72
HOURS = 8

# Like Demix, it fits on a part of the samples. Unlike Demix, it is spared the high-pass before the fit.
MNE_JOB = """
import sys, mne
raw = mne.io.read_raw_edf(sys.argv[1], preload=True)
ica = mne.preprocessing.ICA(20, method="picard", random_state=0).fit(raw, decim=50)
ica.apply(raw, exclude=[0]).export(sys.argv[2], overwrite=True)
"""


def write_night(source: Path, path: Path) -> None:
    pieces = [signal.data[: PIECE_S * RATE_HZ] for signal in edfio.read_edf(source).signals[:64:2]]
    signals = [
        edfio.EdfSignal(np.tile(piece, HOURS * 3600 // PIECE_S), RATE_HZ, label=f"EEG {k}", physical_dimension="uV")
        for k, piece in enumerate(pieces, 1)
    ]
    edfio.Edf(signals).write(path)


def measure(name: str, command: list[str]) -> None:
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        sys.exit(f"{name} failed")
    wall_s, cpu_s = time.perf_counter() - start, usage.ru_utime + usage.ru_stime
    print(f"| {name} | {wall_s:.1f} s | {cpu_s:.1f} s | {usage.ru_maxrss / 1e6:.2f} GB |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("recording", type=Path, help="an EDF file of 64 channels")
    parser.add_argument("--demix", default="target/release/demix")
    parser.add_argument("--only-write", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.only_write:
        return write_night(options.recording, options.only_write)
    with tempfile.TemporaryDirectory() as folder:
        night, clean = f"{folder}/night.edf", f"{folder}/clean.edf"
        # In its own process, since a child's peak memory starts from its parent's.
        subprocess.run([sys.executable, __file__, options.recording, "--only-write", night], check=True)
        print("| Program | Time | Processor time | Peak memory |\n|---|--:|--:|--:|")
        demix = [options.demix, "clean", night, "-o", clean, "--components", "20", "--reject", "1"]
        measure("Demix", demix)
        measure("Demix, with a high-pass and a notch", [*demix, "--highpass", "0.5", "--notch", "50"])
        measure("MNE", [sys.executable, "-c", MNE_JOB, night, clean])


if __name__ == "__main__":
    main()
