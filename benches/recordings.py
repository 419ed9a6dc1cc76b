"""The benchmark's inputs, made from one short EEG."""

import math
from collections.abc import Sequence
from pathlib import Path

import edfio
import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample

Array = NDArray[np.float64]
PIECE_S = 72
# Where an EDF header states its own length and the number of its records.
HEADER_BYTES_AT = 184
RECORD_COUNT_AT = 236


def load(path: Path) -> Array:
    signals = np.vstack([signal.data for signal in edfio.read_edf(path).signals])
    return signals - signals.mean(axis=1)[:, None]


def write(path: Path, rows: Array, rate_hz: int, names: Sequence[str] = ()) -> Path:
    names = names or [f"ch{number}" for number in range(1, len(rows) + 1)]
    named = zip(rows, names, strict=True)
    edfio.Edf([edfio.EdfSignal(row, rate_hz, label=name, physical_dimension="uV") for row, name in named]).write(path)
    return path


def repeat(path: Path, hours: float) -> Path:
    """Lengthens a file of one piece, in records of a second, to whole pieces."""
    pieces = math.ceil(hours * 3600 / PIECE_S)
    with path.open("r+b") as file:
        file.seek(HEADER_BYTES_AT)
        file.seek(int(file.read(8)))
        records = file.read()
        for _ in range(pieces - 1):
            file.write(records)
        file.seek(RECORD_COUNT_AT)
        file.write(f"{pieces * PIECE_S:<8}".encode())
    return path


def clinical(source: Path, path: Path, hours: float, named: bool = False) -> Path:
    """Every second channel, taken to be at 256 Hz."""
    rows = np.array([np.resize(row, PIECE_S * 256) for row in load(source)[::2]])
    names = [label.rstrip(".") for label in edfio.read_edf(source).labels[::2]] if named else []
    return repeat(write(path, rows, 256, names), hours)


def dense(source: Path, path: Path, hours: float) -> Path:
    """256 channels at 2 kHz, each between two of the source's, with its own noise and mains hum."""
    count = 256
    rate_hz = 2000
    source_len = round(PIECE_S * edfio.read_edf(source).signals[0].sampling_frequency)
    coarse = resample([np.resize(row, source_len) for row in load(source)], PIECE_S * rate_hz, axis=1)
    places = np.linspace(0, len(coarse) - 1, count)
    rows = np.maximum(0, 1 - np.abs(places[:, None] - np.arange(len(coarse)))) @ coarse
    random = np.random.default_rng(0)
    rows += 2 * random.standard_normal(rows.shape)
    rows += np.outer(random.uniform(5, 20, count), np.sin(2 * np.pi * 50 * np.arange(rows.shape[1]) / rate_hz))
    return repeat(write(path, rows, rate_hz), hours)
