"""The simulated MCGs, against their true heart signal."""

from collections.abc import Iterator

import numpy as np

from .figures import DECIBELS, LEVEL, TEXT, Table
from .measures import amplitude
from .program import AUTO, Demix, Recording

# The simulated array's rows are lettered and its columns numbered.
ROWS = "ABCDEFGHIJ"
COLUMNS = 12
# Columns by rows, in the middle of the array.
GRIDS = ((4, 4), (5, 4), (5, 5), (6, 6))
# How Demix warns that it works as if there were no positions.
FALLBACK = "Only what is certainly no heart"


def snr_db(recording: Recording, truth: Recording) -> float:
    heart = truth.of(recording.names)
    return 20 * float(np.log10(amplitude(heart) / amplitude(recording.rows - heart)))


def sensors(columns: int, rows: int) -> list[str]:
    left, top = (COLUMNS - columns) // 2, (len(ROWS) - rows) // 2
    return [f"MCG {row}{left + column + 1:02}" for row in ROWS[top : top + rows] for column in range(columns)]


def tables(demix: Demix) -> Iterator[Table]:
    whole = Table("Simulated MCG", "Simulation", {"Before": LEVEL, "After": DECIBELS, "Without positions": DECIBELS})
    columns = {"Before": LEVEL, "After": DECIBELS, "Test of place": TEXT}
    grids = Table("Small grids of the simulated mcg-arrhythmia", "Sensors", columns)
    placed, unplaced = demix.scratch / "mcg.mat", demix.scratch / "mcg.bdf"
    for kind in ("mcg", "mcg-arrhythmia"):
        demix.run("simulate", kind, "-o", placed, "--truth", "truth.mat")
        # BDF holds no positions.
        demix.run("convert", placed, "-o", unplaced)
        raw, truth = demix.read(placed.name), demix.read("truth.mat")
        cleaned = (snr_db(demix.clean_file(path, *AUTO)[0], truth) for path in (placed, unplaced))
        whole.add(kind, snr_db(raw, truth), *cleaned)
    for grid in GRIDS:
        names = sensors(*grid)
        after, printed = demix.clean_file(placed, *AUTO, "--keep", ",".join(names))
        place = "not used" if any(FALLBACK in warning for warning in printed["warnings"]) else "used"
        grids.add("{} by {}".format(*grid), snr_db(raw.only(names), truth), snr_db(after, truth), place)
    yield from (whole, grids)
