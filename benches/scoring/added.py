"""Artifacts added to real EEGs that their authors had cleaned, so that the right result is known."""

from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from . import artifacts, measures
from .artifacts import SECONDS, seeded
from .figures import LEFT, SHARE, Table
from .head import CAP, LEADS
from .measures import Band
from .program import Array, Demix, Recording
from .real import CLEANED

RATE_HZ = 250
# One for each background.
DONORS = ("mumtaz/HS5EO.edf", "mumtaz/HS14EO.edf", "mumtaz/HS16EO.edf")
ECG = "wfdb/100.hea"
# A record with ventricular beats, and the second from which a minute is taken.
ECTOPIC = {"Bigeminy": ("mitdb/106.hea", 780), "Rare ectopic beats": ("mitdb/221.hea", 0)}
WHOLE_HZ = (1, 70)
EIGHT = ("Fp1", "Fp2", "T3", "T4", "C3", "C4", "O1", "O2")


def against_vertex(eeg: Recording) -> Recording:
    return eeg.holding(eeg.rows - eeg.of(["Cz"])).only([name for name in CAP if name != "Cz"])


SETUPS: dict[str, Callable[[Recording], Recording]] = {
    "as recorded": lambda eeg: eeg,
    "average reference": lambda eeg: eeg.holding(eeg.rows - eeg.rows.mean(axis=0)),
    "against Cz": against_vertex,
    "bipolar file": lambda eeg: eeg.only(LEADS),
    "8 channels": lambda eeg: eeg.only(EIGHT),
    "at 100 Hz": lambda eeg: eeg.resampled(100),
    "at 500 Hz": lambda eeg: eeg.resampled(500),
}


def background(demix: Demix, name: str) -> Recording:
    return demix.open(name).only(CAP).resampled(RATE_HZ).first(SECONDS)


def size(rows: Array, rate_hz: int, band: Band) -> float:
    """Without the first and the last second, where the filter rings."""
    return measures.amplitude(measures.passed(rows, rate_hz, band)[:, rate_hz:-rate_hz])


def left(demix: Demix, eeg: Recording, artifact: Array, band: Band) -> float:
    """The error over the artifact's size. Leads beyond the artifact's rows get none of it, and are not judged."""
    count = len(artifact)
    after = demix.clean(eeg.holding(np.vstack([eeg.rows[:count] + artifact, eeg.rows[count:]])))
    return size((after.rows - eeg.rows)[:count], eeg.rate_hz, band) / size(artifact, eeg.rate_hz, band)


def tables(demix: Demix) -> Iterator[Table]:
    errors: dict[str, list[tuple[float, float]]] = {}
    shares: dict[str, list[float]] = {}
    ecg = demix.open(ECG).first(SECONDS).resampled(RATE_HZ)
    lead = 1000 * measures.passed(ecg.rows[0], RATE_HZ, WHOLE_HZ)
    for name, donor in zip(CLEANED, DONORS, strict=True):
        eeg = background(demix, name)
        blinks = artifacts.blinks(seeded(name, "blinks"), eeg, demix.open(donor))
        muscle = artifacts.clenches(seeded(name, "muscle"), eeg)
        everything = blinks + muscle + artifacts.mains(seeded(name, "mains"), eeg)
        cases = {"Nothing": 0 * blinks, "Blinks": blinks, "Muscle": muscle, "Both, and mains": everything}
        for case, artifact in cases.items():
            error = demix.clean(eeg.holding(eeg.rows + artifact)).rows - eeg.rows
            whole, before, after = (size(rows, RATE_HZ, WHOLE_HZ) for rows in (eeg.rows, artifact, error))
            errors.setdefault(case, []).append((before / whole, after / whole))

        for setup, arranged in SETUPS.items():
            share = left(demix, arranged(eeg), arranged(eeg.holding(blinks)).rows, measures.BLINK_HZ)
            shares.setdefault(f"Blinks, {setup}", []).append(share)
        with_lead = Recording(np.vstack([eeg.rows, lead]), (*CAP, "ECG"), RATE_HZ)
        for case, truth, artifact, band in (
            ("Sideways eye movements", eeg, artifacts.glances(seeded(name, "glances"), eeg), (0.5, 10)),
            ("Steady muscle tone", eeg, artifacts.tone(seeded(name, "tone"), eeg), (20, 110)),
            ("Electrode pops", eeg, artifacts.pops(seeded(name, "pops"), eeg), (0.5, 30)),
            ("A real heartbeat, with its ECG lead", with_lead, artifacts.heartbeat(lead), (1, 40)),
        ):
            shares.setdefault(case, []).append(left(demix, truth, artifact, band))
        for case, (record, start_s) in ECTOPIC.items():
            whole_ecg = demix.open(record)
            minute = whole_ecg.holding(whole_ecg.rows[:, start_s * whole_ecg.rate_hz :]).first(SECONDS)
            beats = 1000 * measures.passed(minute.resampled(RATE_HZ).rows[0], RATE_HZ, WHOLE_HZ)
            truth = with_lead.holding(np.vstack([eeg.rows, beats]))
            share = left(demix, truth, artifacts.heartbeat(beats), (1, 40))
            shares.setdefault(f"{case}, with the ECG lead", []).append(share)

    columns = dict.fromkeys([*(Path(name).stem for name in CLEANED), "Mean"], LEFT)
    table = Table("Error at 1-70 Hz after cleaning an EEG with additions", "Added", {"Mean before": SHARE, **columns})
    for case, pairs in errors.items():
        mean_before, mean_after = np.mean(pairs, axis=0)
        table.add(case, mean_before, *(after for _, after in pairs), mean_after)
    yield table
    table = Table("Share of an added artifact that is left", "Added", columns)
    for case, each in shares.items():
        table.add(case, *each, float(np.mean(each)))
    yield table
