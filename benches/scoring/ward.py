"""Targeted removal on real ward EEG. Only figures may be shown of these recordings, never a picture or a sample.

The spans and the leads are model-labelled.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from . import measures
from .figures import GROWTH, KEPT, LEFT, Table
from .head import LEADS
from .measures import Band, Span
from .program import AUTO, Demix

BLINKING = (
    "seizure-chewing",
    "seizure-posterior",
    "temporal-delta",
    "swapped-electrodes",
    "texting",
    "mu-rhythm",
    "absence",
)
# In these, the rule for blinks finds too few, or finds waves that may be something else.
OTHERS = (
    "chest-physiotherapy", "head-shaking", "myoclonus", "no-brain-activity",
    "one-eye", "spasms", "tongue", "tonic-clonic",
)  # fmt: skip
# No limit was tuned on these.
HELD_OUT = ("temporal-delta", "mu-rhythm", "myoclonus", "spasms", "tongue")
MUSCLE_HZ = (25, 55)


class Finding(NamedTuple):
    file: str
    name: str
    spans: Sequence[Span]
    band: Band
    leads: Sequence[str]


FINDINGS = (
    Finding("seizure-chewing", "onset of the seizure", [(20, 26)], (2, 13), ("P3-O1", "T5-O1", "Cz-Pz")),
    Finding("seizure-chewing", "the seizure under chewing", [(44, 54)], (2, 8), ("Cz-Pz",)),
    Finding("seizure-posterior", "ictal spikes", [(31, 33)], (2, 40), ("Fz-Cz", "Cz-Pz")),
    Finding("temporal-delta", "rhythmic delta", [(50, 60)], (1, 4), ("T4-T6", "T6-O2")),
    Finding("mu-rhythm", "mu rhythm", [(42, 44.5), (97.5, 99.3)], (7, 13), ("F4-C4", "C4-P4")),
    Finding("absence", "spike and wave", [(19.5, 26.5)], (1, 70), LEADS),
    Finding("absence", "its spikes alone", [(19.5, 26.5)], (15, 70), LEADS),
)
MUSCLE = (
    ("seizure-chewing", "lasting tone", (12, 22)),
    ("seizure-posterior", "lasting tone", (15, 21)),
    ("seizure-chewing", "chewing", (36, 52)),
)


def tables(demix: Demix) -> Iterator[Table]:
    blinks = Table("Blinks in real ward EEG", "Recording", measures.BLINK_COLUMNS)
    harm = Table("Change and growth in real ward EEG", "Recording", {"Calm change at 1-13 Hz": LEFT, "Growth": GROWTH})
    findings = Table("Findings in real ward EEG", "Finding", {"Kept, worst lead": KEPT, "Height, worst lead": KEPT})
    muscle = Table("Muscle in real ward EEG", "Span", {"Left at 25-55 Hz": LEFT})
    for file in (*BLINKING, *OTHERS):
        name = f"ward/{file}.edf"
        before = demix.open(name)
        after, printed = demix.clean_file(demix.path(name), *AUTO, *(["--report"] if file in BLINKING else []))
        found = measures.find_blinks(before)
        if file in BLINKING:
            blinks.add(file, *measures.blink_cells(before, after, found, printed))
        # Without a brain's activity, even the calm seconds are all artifact.
        calm = None if file == "no-brain-activity" else measures.calm_change(before, after, found, (1, 13))[0]
        harm.add(file, calm, measures.largest_growth(before, after))
        for finding in (finding for finding in FINDINGS if finding.file == file):
            old, new = (measures.view(each, finding.leads, finding.band, finding.spans) for each in (before, after))
            shares = measures.kept(old, new), np.ptp(new, axis=1) / np.ptp(old, axis=1)
            findings.add(f"{file}: {finding.name}", *map(measures.furthest_from_whole, shares))
        for kind, span in ((kind, span) for owner, kind, span in MUSCLE if owner == file):
            old, new = (measures.view(each, LEADS, MUSCLE_HZ, [span]) for each in (before, after))
            muscle.add(f"{file}: {kind}, {span[0]} to {span[1]} s", measures.amplitude(new) / measures.amplitude(old))
    held_out = Table("Ward EEG that was kept out of the tuning", "Recording", {"Blink left": LEFT, **harm.columns})
    for file in HELD_OUT:
        held_out.add(file, blinks.rows.get(file, {}).get("Blink left"), *harm.rows[file].values())
    yield from (blinks.summarised(), findings, muscle, harm.summarised(), held_out)
