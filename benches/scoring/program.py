"""Runs the binary under test. Samples travel both ways as MATLAB files, which are exact and keep the names."""

import json
import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.io import loadmat, savemat
from scipy.signal import resample_poly

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
AUTO = ("--reject", "auto")
OLDER_NAMES = {"T7": "T3", "T8": "T4", "P7": "T5", "P8": "T6"}


class Failure(Exception):
    """The benchmark cannot go on, and the message says why."""


@dataclass(frozen=True)
class Recording:
    """One row for each channel. An EEG is in µV."""

    rows: Array
    names: Sequence[str]
    rate_hz: int

    @property
    def times(self) -> Array:
        return np.arange(self.rows.shape[1], dtype=np.float64) / self.rate_hz

    def of(self, names: Sequence[str]) -> Array:
        """A name is that of a channel, or of a lead such as `Fp1-F7`."""

        def row(name: str) -> Array:
            if name in self.names:
                return self.rows[self.names.index(name)]
            plus, minus = name.split("-")
            return row(plus) - row(minus)

        return np.array([row(name) for name in names])

    def only(self, names: Sequence[str]) -> "Recording":
        return replace(self, rows=self.of(names), names=names)

    def holding(self, rows: Array) -> "Recording":
        return replace(self, rows=rows)

    def first(self, seconds: int) -> "Recording":
        return self.holding(self.rows[:, : seconds * self.rate_hz])

    def resampled(self, rate_hz: int) -> "Recording":
        return replace(self, rows=resample_poly(self.rows, rate_hz, self.rate_hz, axis=1), rate_hz=rate_hz)


def electrode(label: str) -> str:
    name = re.sub(r"^EEG |-LE$", "", label.strip(". "))
    return OLDER_NAMES.get(name, name)


@dataclass
class Demix:
    binary: Path
    data: Path
    scratch: Path
    opened: dict[str, Recording] = field(default_factory=dict)

    def run(self, *words: object) -> dict[str, Any]:
        command = [str(word) for word in (self.binary, *words, "--json")]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", cwd=self.scratch)
        if done.returncode != 0:
            raise Failure(f"{' '.join(command)} failed:\n{done.stderr}")
        return json.loads(done.stdout)

    def path(self, name: str) -> Path:
        if not (self.data / name).is_file():
            raise Failure(f"{self.data} lacks {name}")
        return self.data / name

    def read(self, name: str) -> Recording:
        """A MATLAB file that Demix has written."""
        stored = loadmat(self.scratch / name, variable_names=("data", "labels", "fs"), simplify_cells=True)
        names = [electrode(label) for label in stored["labels"]]
        return Recording(stored["data"].astype(np.float64), names, round(stored["fs"]))

    def write(self, recording: Recording, name: str = "in.mat") -> Path:
        labels = np.array(recording.names, dtype=object)
        content = {"data": recording.rows, "labels": labels, "fs": float(recording.rate_hz), "unit": "uV"}
        savemat(self.scratch / name, content)
        return self.scratch / name

    def open(self, name: str) -> Recording:
        """A public recording, as it is."""
        if name not in self.opened:
            self.run("convert", self.path(name), "-o", "raw.mat")
            self.opened[name] = self.read("raw.mat")
        return self.opened[name]

    def clean_file(self, path: Path, *options: object) -> tuple[Recording, dict[str, Any]]:
        printed = self.run("clean", path, "-o", "out.mat", *options)
        return self.read("out.mat"), printed

    def clean(self, recording: Recording) -> Recording:
        return recording.holding(self.clean_file(self.write(recording), *AUTO)[0].rows)
