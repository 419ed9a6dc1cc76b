"""Simulated findings, as dipoles in a spherical head, added to real EEG. Cleaning should leave them whole."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from . import artifacts, head, measures
from .added import background
from .artifacts import SECONDS, bursts, scattered, seeded
from .figures import KEPT, Table
from .program import Array, Demix, Recording

# Four with blinks, one with closed eyes, and one without artifacts.
BACKGROUNDS = (
    "mumtaz/HS5EO.edf", "mumtaz/HS14EO.edf", "mumtaz/HS16EO.edf",
    "eegmmidb/S001R01.edf", "mumtaz/HS4EC.edf", "eegmat/Subject00.edf",
)  # fmt: skip
JUDGED_HZ = (0.5, 100)
# The middle and the length of the time for which the jaw is clenched.
CLENCH_S = (30, 24)

Course = Callable[[Generator, Recording], Array]
Onsets = Callable[[Generator], Array]
# The phases of a wave, each with its delay in s, its length in s and its height.
Shape = tuple[tuple[float, float, float], ...]

SPIKE: Shape = ((0, 0.06, -1), (0.04, 0.08, 0.3), (0.1, 0.3, -0.4))
NEEDLE: Shape = ((0, 0.025, -1), (0.018, 0.035, 0.4), (0.06, 0.25, -0.25))
SHARP_WAVE: Shape = ((0, 0.16, -1), (0.12, 0.2, 0.35), (0.25, 0.4, -0.3))
SPIKE_AND_WAVE: Shape = ((0, 0.05, -0.8), (0.035, 0.07, 0.4), (0.08, 0.25, -1))
POLYSPIKE: Shape = (*((0.04 * k, 0.03, -1) for k in range(4)), (0.16, 0.3, -0.7))
TRIPHASIC: Shape = ((0, 0.1, -0.35), (0.07, 0.22, 1), (0.25, 0.3, -0.45))
K_COMPLEX: Shape = ((0, 0.35, -1), (0.25, 0.7, 0.65))
POSITIVE_SHARP: Shape = ((0, 0.18, 1), (0.14, 0.2, -0.2))
SLOW_WAVE: Shape = ((0, 0.6, -1), (0.45, 0.7, 0.6))


def single(count: int) -> Onsets:
    return lambda random: scattered(random, count)


def periodic(period_s: float) -> Onsets:
    return lambda random: 1 + np.cumsum(period_s * random.uniform(0.93, 1.07, int((SECONDS - 3) / period_s)))


def runs(hz: float, seconds: float) -> Onsets:
    return lambda random: (scattered(random, 3)[:, None] + np.arange(-seconds / 2, seconds / 2, 1 / hz)).ravel()


def waves(shape: Shape, onsets: Onsets) -> Course:
    def course(random: Generator, eeg: Recording) -> Array:
        times = eeg.times
        total = np.zeros_like(times)
        for onset in onsets(random):
            size = random.uniform(0.75, 1)
            for delay, length, height in shape:
                at = slice(*np.searchsorted(times, (onset + delay, onset + delay + length)))
                total[at] += size * height * np.sin(np.pi * (times[at] - onset - delay) / length) ** 2
        return total

    return course


def rhythm(hz: float, count: int, seconds: float, overtone: float = 0) -> Course:
    def course(random: Generator, eeg: Recording) -> Array:
        phase = 2 * np.pi * np.cumsum(hz * (1 + 0.04 * artifacts.noise(random, eeg, (0.2, 1)))) / eeg.rate_hz
        envelope = bursts(eeg.times, scattered(random, count), seconds, seconds / 4)
        return envelope * (np.sin(phase) + overtone * np.cos(2 * phase))

    return course


def seizure(from_hz: float, to_hz: float) -> Course:
    def course(random: Generator, eeg: Recording) -> Array:
        middle = random.uniform(28, 32)
        phase = 2 * np.pi * np.cumsum(np.interp(eeg.times, (middle - 8, middle + 8), (from_hz, to_hz))) / eeg.rate_hz
        return bursts(eeg.times, np.array([middle]), 16, 3) * np.sin(phase)

    return course


def irregular(band: measures.Band) -> Course:
    return lambda random, eeg: artifacts.noise(random, eeg, band)


def delta_brushes(random: Generator, eeg: Recording) -> Array:
    slow = waves(SLOW_WAVE, single(12))(random, eeg)
    return slow + 0.25 * np.minimum(slow, 0) * np.sin(2 * np.pi * 17 * eeg.times)


def chaos(random: Generator, eeg: Recording) -> Array:
    return artifacts.noise(random, eeg, (0.7, 3)) + 2.5 * waves(SPIKE, single(25))(random, eeg)


def burst_pattern(random: Generator, eeg: Recording) -> Array:
    return bursts(eeg.times, scattered(random, 8), 1.5, 0.2) * artifacts.noise(random, eeg, (1, 14))


class Finding(NamedTuple):
    # One independent source lies under each of these. A source between electrodes names them all.
    under: tuple[str, ...]
    # Its distance from the head's centre, as a share of the radius.
    radius: float
    peak_uv: float
    course: Course
    is_under_jaw: bool = False


FINDINGS = {
    "Temporal spikes": Finding(("T4 F8",), 0.75, 140, waves(SPIKE, single(18))),
    "Very sharp spikes": Finding(("T3",), 0.8, 160, waves(NEEDLE, single(30))),
    "Frontopolar sharp waves": Finding(("Fp2",), 0.72, 160, waves(SHARP_WAVE, single(18))),
    "Absences": Finding(("Fz",), 0.45, 350, waves(SPIKE_AND_WAVE, runs(3, 5))),
    "Polyspikes and waves": Finding(("F3 F4",), 0.55, 300, waves(POLYSPIKE, runs(2.5, 2))),
    "Lateralised periodic discharges": Finding(("T5 P3",), 0.65, 150, waves(SHARP_WAVE, periodic(1.1))),
    "Generalised periodic discharges": Finding(("Fz Cz",), 0.35, 150, waves(SPIKE, periodic(0.8))),
    "Triphasic waves": Finding(("Fp1 Fp2 Fz Fz",), 0.5, 160, waves(TRIPHASIC, runs(1.8, 7))),
    "Frontal rhythmic delta": Finding(("Fp1 Fp2 Fz",), 0.6, 150, rhythm(2, 6, 3.5)),
    "Focal irregular delta": Finding(("F7 T3",), 0.65, 130, irregular((0.8, 3.5))),
    "Temporal seizure": Finding(("T3",), 0.72, 110, seizure(7.5, 4)),
    "Fast onset of a seizure": Finding(("F4 F8",), 0.75, 60, seizure(34, 18)),
    "Gamma rhythm": Finding(("T3 C3",), 0.75, 35, seizure(48, 38)),
    "Hypsarrhythmia": Finding(("F3", "F4", "T5", "T6", "O1", "C4"), 0.65, 350, chaos),
    "Bursts of mixed activity": Finding(("Fz Cz",), 0.3, 220, burst_pattern),
    "Delta brushes": Finding(("C3", "T6"), 0.7, 180, delta_brushes),
    "Breach rhythm": Finding(("C3",), 0.84, 90, irregular((8, 32))),
    "Frontal beta": Finding(("F3", "F4"), 0.6, 45, irregular((16, 26))),
    "Mu rhythm": Finding(("C4",), 0.72, 55, rhythm(10, 7, 4, overtone=0.35)),
    "Sleep spindles": Finding(("Cz Fz",), 0.55, 55, rhythm(13, 10, 1.4)),
    "K-complexes": Finding(("Fz",), 0.5, 220, waves(K_COMPLEX, single(7))),
    "Positive occipital transients": Finding(("O1 O2",), 0.68, 80, waves(POSITIVE_SHARP, single(24))),
}
for _name in ("Gamma rhythm", "Very sharp spikes"):
    FINDINGS[f"{_name} under a clenched jaw"] = FINDINGS[_name]._replace(is_under_jaw=True)


def simulated(random: Generator, eeg: Recording, finding: Finding) -> Array:
    rows = np.zeros_like(eeg.rows)
    for electrodes in finding.under:
        outwards = head.towards(*electrodes.split())
        field = head.dipole(finding.radius * outwards, outwards + random.uniform(-0.25, 0.25, 3))
        rows += np.outer(field, finding.course(random, eeg))
    return rows * finding.peak_uv / np.abs(rows).max()


def share_kept(added: Array, found: Array, rate_hz: int) -> float:
    """The worse of two shares: over all channels, and in the strongest."""
    old, new = (measures.passed(rows, rate_hz, JUDGED_HZ) for rows in (added, found))
    strongest = np.argmax(measures.amplitudes(old))
    shares = measures.kept(old.ravel(), new.ravel()), measures.kept(old[strongest], new[strongest])
    return measures.furthest_from_whole(np.array(shares))


def tables(demix: Demix) -> Iterator[Table]:
    shares: dict[str, list[float]] = {kind: [] for kind in FINDINGS}
    for name in BACKGROUNDS:
        plain = background(demix, name)
        clench = bursts(plain.times, np.array(CLENCH_S[:1]), CLENCH_S[1], 0.5)
        tense = plain.holding(plain.rows + artifacts.muscles(seeded(name, "jaw"), plain, clench))
        scenes = [(eeg, demix.clean(eeg)) for eeg in (plain, tense)]
        for kind, finding in FINDINGS.items():
            eeg, without = scenes[finding.is_under_jaw]
            rows = simulated(seeded(name, kind), eeg, finding) * (clench if finding.is_under_jaw else 1)
            found = demix.clean(eeg.holding(eeg.rows + rows)).rows - without.rows
            shares[kind].append(share_kept(rows, found, eeg.rate_hz))
    columns = dict.fromkeys([*(Path(name).stem for name in BACKGROUNDS), "Worst"], KEPT)
    table = Table("Share of a simulated finding that is kept", "Finding", columns)
    for kind, each in shares.items():
        table.add(kind, *each, measures.furthest_from_whole(np.array(each)))
    yield table
