"""How near real blinks, and simulated waves that resemble them, come to each limit on a group's average."""

from collections.abc import Iterator
from typing import Any

from . import findings, real, ward
from .added import background
from .artifacts import seeded
from .figures import KEPT, NUMBER, TEXT, Scale, Table
from .findings import Finding, periodic, single, waves
from .program import AUTO, Demix

Measures = list[dict[str, Any]]
VALUE = Scale("{:.3g}")
FOREHEAD = ("Fp1 Fp2",)
SPARSE = ("Fp1", "Fp2", "C3", "C4", "T3", "T4", "O1", "O2")
# All are largest at both frontal poles, stand alone, and have a positive main phase.
LOOK_ALIKES = {
    "Single triphasic waves": waves(findings.TRIPHASIC, single(14)),
    "A newborn's frontal transients": waves(((0, 0.2, -0.45), (0.15, 0.3, 1)), single(14)),
    "Positive waves with a negative one after them": waves(((0, 0.25, 1), (0.2, 0.3, -0.7)), single(14)),
    "Slow positive waves": waves(((0, 0.7, 1),), single(14)),
    "Positive spikes": waves(((0, 0.06, 1), (0.05, 0.2, -0.2)), single(14)),
    "Periodic positive waves": waves(((0, 0.25, 1),), periodic(2)),
    "Single positive waves of a blink's length": waves(((0, 0.25, 1),), single(14)),
}


def measures_of(printed: dict[str, Any]) -> Measures:
    return [measure for group in printed.get("groups", []) for measure in group.get("measures", [])]


def slack(measure: dict[str, Any]) -> float:
    """Positive on the artifact's side of the limit."""
    return (measure["limit"] - measure["value"]) * (1 if measure["is_upper_limit"] else -1)


def tables(demix: Demix) -> Iterator[Table]:
    blinks: Measures = []
    for name in (*(f"ward/{file}.edf" for file in ward.BLINKING), *real.EEGMMIDB):
        blinks += measures_of(demix.clean_file(demix.path(name), *AUTO)[1])

    others: Measures = []
    titles = {"Least kept": KEPT, "The same with 8 electrodes": KEPT, "Limits broken": TEXT}
    kept = Table("Simulated frontal waves that resemble blinks", "Wave", titles)
    for kind, course in LOOK_ALIKES.items():
        shares: list[float] = []
        sparse: list[float] = []
        own: Measures = []
        for name in real.CLEANED:
            eeg = background(demix, name)
            rows = findings.simulated(seeded(name, kind), eeg, Finding(FOREHEAD, 0.6, 160, course))
            after, printed = demix.clean_file(demix.write(eeg.holding(eeg.rows + rows)), *AUTO)
            shares.append(findings.share_kept(rows, after.rows - eeg.rows, eeg.rate_hz))
            own += [measure for measure in measures_of(printed) if slack(measure) < 0]
            added = eeg.holding(rows).only(SPARSE)
            found = demix.clean(added.holding(added.rows + eeg.of(SPARSE))).rows - eeg.of(SPARSE)
            sparse.append(findings.share_kept(added.rows, found, eeg.rate_hz))
        kept.add(kind, min(shares), min(sparse), ", ".join(sorted({measure["name"] for measure in own})))
        others += own
    yield kept

    columns = {"Limit": VALUE, "Nearest real blinks": VALUE, "Groups": NUMBER, "Nearest wave that it stops": VALUE}
    margins = Table("Margins of the limits on a group's average", "Measure", columns)
    for name, is_upper in sorted({(measure["name"], measure["is_upper_limit"]) for measure in blinks}):
        artifacts, stopped = (
            [measure for measure in each if (measure["name"], measure["is_upper_limit"]) == (name, is_upper)]
            for each in (blinks, others)
        )
        nearest = min(artifacts, key=slack)
        finding = max(stopped, key=slack)["value"] if stopped else None
        row = f"{name}, at {'most' if is_upper else 'least'}"
        margins.add(row, nearest["limit"], nearest["value"], len(artifacts), finding)
    yield margins
