"""Whole components of real EEG: what subtracting one does, and how their labels agree with ICLabel's."""

import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from . import measures
from .figures import FEWER, LEFT, MORE, NUMBER, Scale, Table
from .head import CAP
from .program import Demix, Failure, electrode
from .real import CLEANED, CLINICAL, EEGMMIDB, RESTING, WITHOUT_PATTERN

ALPHA_HZ = (8, 13)
ICLABEL_SECONDS = 100
ICLABEL_SURE = 0.8
# ICLabel's first three classes, and whether more or fewer suggestions are better.
ICLABEL_CLASSES = {"Brain": FEWER, "Muscle": MORE, "Eye": MORE}


def strongest_at_fp1(demix: Demix, name: str, *options: object) -> int:
    """The number of the component that gives Fp1 most of the averaged blink."""
    raw, fit = demix.open(name), demix.run("decompose", demix.path(name), *options)
    names = [electrode(label) for label in fit["channels"]]
    slow = measures.view(raw, names, measures.BLINK_HZ)
    blink = measures.around(slow, measures.find_blinks(raw), raw.rate_hz).mean(axis=1)
    weights = np.array(fit["mixing"])[names.index("Fp1")]
    return 1 + int(np.argmax(np.abs(weights) * measures.amplitudes(np.array(fit["unmixing"]) @ blink)))


def subtraction(demix: Demix) -> Iterator[Table]:
    columns = {
        "Component": NUMBER,
        "Blinks": NUMBER,
        "Height at Fp1 [µV]": NUMBER,
        "Height left": LEFT,
        "Change of alpha at O1": LEFT,
        "Calm change at the eyes": LEFT,
    }
    table = Table("Subtracting the blinks' component from real EEG", "Recording", columns)
    for name in EEGMMIDB:
        before = demix.open(name)
        blinks = measures.find_blinks(before)
        for lags, options in (("default lags", ()), ("--lags 100", ("--lags", 100))):
            number = strongest_at_fp1(demix, name, *options)
            after, _ = demix.clean_file(demix.path(name), "--reject", number, *options)
            fp1 = np.vstack([measures.view(each, ["Fp1"], measures.BLINK_HZ) for each in (before, after)])
            height, rest = np.abs(measures.around(fp1, blinks, before.rate_hz).mean(axis=1)).max(axis=1)
            old, new = (measures.view(each, ["O1"], ALPHA_HZ) for each in (before, after))
            alpha = measures.amplitude(new - old) / measures.amplitude(old)
            _, calm = measures.calm_change(before, after, blinks, (1, 30))
            table.add(f"{Path(name).stem}, {lags}", number, len(blinks), height, rest / height, alpha, calm)
    yield table


def iclabel(demix: Demix) -> Iterator[Table]:
    try:
        import mne
        from mne_icalabel.iclabel import iclabel_label_components
    except ImportError as error:
        raise Failure("the table iclabel needs the packages of benches/requirements.txt") from error
    mne.set_log_level("ERROR")

    columns: dict[str, Scale] = {}
    for kind, scale in ICLABEL_CLASSES.items():
        columns |= {kind: NUMBER, f"{kind}, suggested": scale}
    table = Table("Components of which ICLabel is sure, and Demix's suggestions", "Recording", columns)
    totals = np.zeros(len(columns))
    for name in RESTING + EEGMMIDB + CLINICAL + WITHOUT_PATTERN + CLEANED:
        path = demix.write(demix.open(name).only(CAP).first(ICLABEL_SECONDS))
        demix.run("convert", path, "-o", "ready.mat", "--reference", "average", "--notch", "auto", "--highpass", 1)
        fit = demix.run("decompose", "ready.mat", "--method", "picard", "--labels", "--save-ica", "fit-ica.fif")
        ready = demix.read("ready.mat")
        raw = mne.io.RawArray(1e-6 * ready.rows, mne.create_info(list(CAP), ready.rate_hz, "eeg"))
        with warnings.catch_warnings():
            # It cannot see the reference and the filters, which Demix applied.
            warnings.simplefilter("ignore")
            ica = mne.preprocessing.read_ica(demix.scratch / "fit-ica.fif")
            probabilities = iclabel_label_components(raw.set_montage("standard_1020"), ica, inplace=False)
        is_suggested = np.array([label["suggested"] for label in fit["labels"]])
        sure = probabilities.T[: len(ICLABEL_CLASSES)] > ICLABEL_SURE
        counts = np.column_stack([sure.sum(axis=1), (sure & is_suggested).sum(axis=1)]).ravel()
        table.add(Path(name).stem, *counts)
        totals += counts
    table.add("All", *totals)
    yield table
