"""The classifier's default settings, on real runs with open and closed eyes that are spliced together."""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.random import Generator

from .artifacts import seeded
from .figures import ACCURACY, Table
from .measures import passed
from .program import Array, Demix, Recording

CHANNELS = ("O1", "Oz", "O2")
NETWORKS = {"LLGMN": "llgmn", "With the neural filter": "llgmn-nf"}
HALF_S = 30
SPLICINGS = 2


def spliced(random: Generator, states: list[Array], rate_hz: int) -> Recording:
    """Each state is cut into three pieces, which take turns. The last row says which state it is."""
    pieces = []
    for number, rows in enumerate(states, 1):
        cuts = (np.array([1, 2]) + random.uniform(-0.3, 0.3, 2)) * rows.shape[1] / 3
        pieces.append(np.hsplit(np.vstack([rows, np.full(rows.shape[1], number)]), cuts.astype(int)))
    in_turn = [piece for pair in zip(*pieces, strict=True) for piece in pair]
    return Recording(np.hstack(in_turn), (*CHANNELS, "State"), rate_hz)


def accuracy(demix: Demix, test: Recording, channel: str, network: str) -> float:
    options = ("--channel", channel, "--label-column", "State", "--network", network)
    demix.run("classify", "train", "train.mat", *options, "-o", "model.json")
    windows = demix.run("classify", "apply", "test.mat", "--model", "model.json")["windows"]
    middles = [round((window["start_s"] + window["end_s"]) / 2 * test.rate_hz) for window in windows]
    decisions = [window["class"] for window in windows]
    return float(np.mean(np.array(decisions) == [f"{state:.0f}" for state in test.rows[-1, middles]]))


def tables(demix: Demix) -> Iterator[Table]:
    table = Table("Accuracy of the default classifier on real EEG", "Subject", dict.fromkeys(NETWORKS, ACCURACY))
    for subject in ("S001", "S003"):
        runs = [demix.open(f"eegmmidb/{subject}{run}.edf").first(2 * HALF_S) for run in ("R01", "R02")]
        rate_hz = runs[0].rate_hz
        halves = [np.hsplit(passed(run.of(CHANNELS), rate_hz, (1, 70)), 2) for run in runs]
        scores = []
        for splicing, trained in product(range(SPLICINGS), (0, 1)):
            random = seeded(subject, str(splicing), str(trained))
            train, test = (spliced(random, [run[half] for run in halves], rate_hz) for half in (trained, 1 - trained))
            demix.write(train, "train.mat")
            demix.write(test, "test.mat")
            scores += [[accuracy(demix, test, name, network) for network in NETWORKS.values()] for name in CHANNELS]
        table.add(subject, *np.mean(scores, axis=0))
    yield table
