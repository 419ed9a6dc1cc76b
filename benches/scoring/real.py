"""Targeted removal on real resting and clinical EEG."""

from collections.abc import Iterator
from pathlib import Path

from . import measures
from .figures import GROWTH, KEPT, LEFT, Table
from .head import LEADS
from .program import AUTO, Demix

OPEN_EYES = "HS1EO HS5EO HS13EO HS14EO HS16EO HS29EO MDDS2EO MDDS5EO MDDS9EO MDDS10EO"
RESTING = [f"mumtaz/{name}.edf" for name in f"{OPEN_EYES} HS4EC HS26EC".split()]
EEGMMIDB = [f"eegmmidb/{name}.edf" for name in ("S001R01", "S001R03", "S003R01")]
MUSE = [f"muse/{name}.csv" for name in ("a-neutral-1", "b-neutral-1", "d-relaxed-2")]
CLINICAL = [f"clinical/{name}.edf" for name in "SZ1 SZ4 LPD1 LPD3 GPD2 GPD3 LRDA1 LRDA3 GRDA1 GRDA3".split()]
WITHOUT_PATTERN = ["clinical/Other1.edf", "clinical/Other4.edf"]
CLEANED = [f"eegmat/Subject{number}.edf" for number in ("00", "05", "08")]
# The part of a clinical segment that the study's experts labelled.
LABELLED_S = (20, 30)


def blinks(demix: Demix) -> Iterator[Table]:
    columns = {**measures.BLINK_COLUMNS, "Calm change, median channel": LEFT, "Calm change at the eyes": LEFT}
    for title, files in (("Real EEG from a cap", RESTING + EEGMMIDB), ("Real EEG from a Muse", MUSE)):
        table = Table(title, "Recording", columns)
        for name in files:
            before = demix.open(name)
            after, printed = demix.clean_file(demix.path(name), *AUTO, "--report")
            found = measures.find_blinks(before)
            calm = measures.calm_change(before, after, found, (1, 30))
            table.add(Path(name).stem, *measures.blink_cells(before, after, found, printed), *calm)
        yield table.summarised()


def clinical(demix: Demix) -> Iterator[Table]:
    table = Table("Real clinical segments", "Recording", {"Kept at 1-13 Hz, worst lead": KEPT, "Growth": GROWTH})
    for name in CLINICAL + WITHOUT_PATTERN:
        before, (after, _) = demix.open(name), demix.clean_file(demix.path(name), *AUTO)
        old, new = (measures.view(recording, LEADS, (1, 13), [LABELLED_S]) for recording in (before, after))
        worst = measures.furthest_from_whole(measures.kept(old, new)) if name in CLINICAL else None
        table.add(Path(name).stem, worst, measures.largest_growth(before, after))
    yield table.summarised()
