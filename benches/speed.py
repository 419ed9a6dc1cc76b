"""Times Demix beside the Python tools, and prints a Markdown table.

    pip install -r benches/requirements.txt
    cargo build --release
    python benches/speed.py S001R03.edf [ROW ...]

Demix is timed as a whole process, and a peer from reading the file to its result, without its imports. A short job's
time is the best of several runs. At full size it needs Linux, 10 GB of disk, and 12 GB of memory for MNE.
"""

import argparse
import json
import os
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import peers
import recordings

EEG_COMPONENTS = 32
UNATTENDED = ("--highpass", 0.5, "--notch", 50, "--reject", "auto")

# A child's peak memory starts from its parent's, so a small process stands in between.
METER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[1], sys.argv[1:], os.environ), 0)
print("\\n", time.perf_counter() - started, usage.ru_maxrss / 1e6, file=sys.stderr)
sys.exit(status != 0)
"""


@dataclass
class Run:
    seconds: float
    peak_gb: float | None = None
    result: Any = None


def process(*words: object) -> Run:
    """Its result is the JSON that the command prints, if any."""
    command = [str(word) for word in words]
    done = subprocess.run([sys.executable, "-S", "-c", METER, *command], capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{done.stderr}")
    seconds, peak_gb = map(float, done.stderr.split()[-2:])
    return Run(seconds, peak_gb, json.loads(done.stdout) if done.stdout.startswith("{") else None)


def call(job: Callable[..., object], *arguments: object) -> Run:
    started = time.perf_counter()
    result = job(*arguments)
    return Run(time.perf_counter() - started, result=result)


def copy_to_disk(source: Path, target: Path) -> None:
    with open(shutil.copyfile(source, target)) as file:
        os.fsync(file.fileno())


def show(job: str, ours: Run, other: str = "", theirs: Run | None = None, note: str = "") -> None:
    def cells(run: Run | None) -> list[str]:
        return [f"{run.seconds:.3g}" if run else "", f"{run.peak_gb:.2f}" if run and run.peak_gb else ""]

    ratio = f"{theirs.seconds / ours.seconds:.3g}×" if theirs else ""
    print("|", " | ".join([job, *cells(ours), other, *cells(theirs), ratio, note]), "|", flush=True)


@dataclass
class Bench:
    options: argparse.Namespace
    folder: Path

    @property
    def output(self) -> Path:
        return self.folder / "out.edf"

    def demix(self, *words: object) -> Run:
        return process(self.options.demix, *words, "--json")

    def waits(self, path: Path) -> dict[str, float]:
        return process(*shlex.split(self.options.waits), path).result

    def best(self, *jobs: Callable[[], Run], runs: int = 0) -> list[Run]:
        """They take turns, so that a busy moment favours none."""
        rounds = [[job() for job in jobs] for _ in range(runs or self.options.runs)]
        return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]

    def long_file(self, make: Callable[[Path, Path, float], Path], full_hours: float) -> tuple[Path, str]:
        hours = full_hours * self.options.scale
        path = make(self.options.recording, self.folder / "in.edf", hours)
        os.sync()
        return path, f"{hours:g} h"

    def clean(self, path: Path, *words: object) -> Run:
        """Leaves the record. With --json, an unattended cleaning would also separate components to describe."""
        run = process(self.options.demix, "clean", path, "-o", self.output, *words)
        self.output.unlink()
        return run

    def peer_clean(self, job: str, path: Path) -> Run:
        run = process(sys.executable, peers.__file__, job, path, self.output)
        return Run(run.result["seconds"], run.peak_gb)

    def eeg(self) -> Path:
        self.demix("convert", self.options.recording, "-o", self.folder / "eeg.edf", "--highpass", 1)
        return self.folder / "eeg.edf"

    def mcg(self) -> Path:
        self.demix("simulate", "mcg", "-o", self.folder / "mcg.edf", "--seconds", 120)
        return self.folder / "mcg.edf"

    def signal(self, length: int) -> Path:
        joined = np.resize(recordings.load(self.options.recording), (1, length))
        return recordings.write(self.folder / "signal.edf", joined, 200)

    def compare_fits(self, job: str, path: Path, method: str, count: int) -> None:
        fit = ("decompose", path, "--method", method, "--components", count, "--lags", peers.LAGS, "--fit-highpass", 0)
        ours, theirs = self.best(partial(self.demix, *fit), partial(call, peers.unmixing, path, count, method))
        matrices = (ours.result["unmixing"], theirs.result)
        own, reached = (peers.information_removed(np.array(matrix) @ recordings.load(path)) for matrix in matrices)
        show(job, ours, peers.SOLVERS[method][0], theirs, f"independence {own / reached:.3f}")


def sifting(path: Path, method: str) -> tuple[object, ...]:
    work = ("--sifts", peers.SIFTS, "--max-modes", peers.MODES, "--trials", peers.TRIALS)
    return ("emd", path, "--channel", "ch1", "--method", method, *work)


def page(bench: Bench) -> None:
    for hours in (8, 80):
        path, length = bench.long_file(recordings.clinical, hours)
        show(f"From Clean to a cleaned page, {length}", Run(bench.waits(path)["page_s"]))


def night(bench: Bench) -> None:
    path, length = bench.long_file(recordings.clinical, 8)
    [ours] = bench.best(partial(bench.clean, path, *UNATTENDED), runs=2)
    waits = bench.waits(Path(f"{bench.output}.demix"))
    show(f"{length} × 32 channels, unattended", ours, "MNE", bench.peer_clean("clean", path))
    show("Reopening that analysis", Run(waits["first_s"]), note=f"then {waits['far_s']:.2f} s for a far page")
    show("Switching its blinks off or on", Run(waits["switch_s"]), note="95th percentile")

    path, length = bench.long_file(recordings.dense, 1)
    dense = bench.clean(path, *UNATTENDED)
    ratio = dense.seconds / ours.seconds * (8 * 32 * 256) / (256 * 2000)
    show(
        f"{length} × 256 channels at 2 kHz, unattended", dense, note=f"{ratio:.2f} times the cost of a clinical sample"
    )


def days(bench: Bench) -> None:
    path, length = bench.long_file(recordings.clinical, 80)
    copy = call(copy_to_disk, path, bench.output)
    bench.output.unlink()
    ours = bench.clean(path, "--reject", 1)
    show(f"{length}, one component rejected", ours, "a plain copy", copy, f"{ours.seconds / copy.seconds:.1f} copies")


def bandpass(bench: Bench) -> None:
    path = bench.mcg()
    convert = partial(bench.demix, "convert", path, "-o", bench.output, "--bandpass", "1,40")
    ours, theirs = bench.best(convert, partial(call, peers.band_pass, path, bench.output))
    show("Band-pass, EDF to EDF", ours, "MNE", theirs)


def sobi(bench: Bench) -> None:
    bench.compare_fits("SOBI on the 120-sensor MCG", bench.mcg(), "sobi", peers.COMPONENTS)


def iclabel(bench: Bench) -> None:
    path, length = bench.long_file(partial(recordings.clinical, named=True), 1)
    job = f"{length} × 32 named channels, unattended"
    show(job, bench.clean(path, *UNATTENDED), "MNE with ICLabel", bench.peer_clean("iclabel", path))


def ica(bench: Bench) -> None:
    path = bench.eeg()
    for method in peers.SOLVERS:
        bench.compare_fits(f"`{method}`", path, method, EEG_COMPONENTS)


def emd(bench: Bench) -> None:
    jobs = [("emd", length, "emd", peers.sift) for length in (20_000, 200_000, 2_000_000)]
    for method, length, name, peer in [*jobs, ("ceemdan", 20_000, "PyEMD", peers.ceemdan)]:
        path = bench.signal(length)
        [ours] = bench.best(partial(bench.demix, *sifting(path, method)))
        show(f"{method.upper()}, {length:,} samples", ours, name, call(peer, recordings.load(path)[0]))


USUAL_ROWS = (page, night, bandpass, sobi)
ROWS = {row.__name__: row for row in (*USUAL_ROWS, days, iclabel, ica, emd)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("recording", type=Path, help="an EDF of 64 EEG channels with names of the 10-05 system")
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"of {', '.join(ROWS)}; default: the first four")
    parser.add_argument("--demix", type=Path, default=Path("target/release/demix"))
    parser.add_argument("--waits", default="cargo bench -q --bench waits --", help="the command that times the window")
    parser.add_argument("--scale", type=float, default=1, help="shortens the recordings of an hour or more")
    parser.add_argument("--runs", type=int, default=5, help="of each short job")
    parser.add_argument("--folder", type=Path, help="where the recordings are written; default: the temporary folder")
    options = parser.parse_intermixed_args()
    if unknown := set(options.rows) - set(ROWS):
        parser.error(f"there is no row {', '.join(sorted(unknown))}")
    rows = [ROWS[name] for name in options.rows] or USUAL_ROWS

    print("| Job | Demix [s] | Peak [GB] | Against | Time [s] | Peak [GB] | Speed-up | Note |")
    print("|---|--:|--:|---|--:|--:|--:|---|")
    for row in rows:
        with tempfile.TemporaryDirectory(dir=options.folder) as folder:
            row(Bench(options, Path(folder)))


if __name__ == "__main__":
    main()
