"""A simulated vest of optically pumped magnetometers (OPMs). No limit in Demix is set by it.

The sensors lie on a cylinder around the chest, each a little off its stated place, direction and gain. The torso is a
conducting sphere, whose volume currents follow Sarvas (1987). There is no cryocooler, but a pump, the mains, a passing
car and drift, and the vest sways in the room's remaining field. All is in pT and metres.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.io import savemat
from scipy.signal import butter, sosfiltfilt

from .figures import DECIBELS, KEPT, LEVEL, TEXT, Scale, Table
from .program import AUTO, Array, Demix

RATE_HZ, SECONDS = 500, 60
TIMES = np.arange(RATE_HZ * SECONDS) / RATE_HZ
VEST_RADIUS_M = 0.165
NOISE_PER_ROOT_HZ = 0.02
# Each wave's time from the R peak, its half width, its place from the torso's centre, and its moment in µA m.
WAVES = {
    "P": (-0.17, 0.05, (0.025, 0.04, 0.07), (-0.12, -0.3, 0.05)),
    "Q": (-0.03, 0.016, (-0.01, 0.0, 0.09), (0.4, 0.1, 0.2)),
    "R": (0.0, 0.024, (-0.025, -0.015, 0.085), (-1.9, -1.7, -0.4)),
    "S": (0.032, 0.02, (-0.02, 0.01, 0.07), (0.5, 1.1, -0.5)),
    "T": (0.27, 0.1, (-0.03, -0.02, 0.088), (-0.6, -0.45, 0.2)),
}
FAULTS = {5: "dead", 17: "noisy", 28: "reversed", 40: "saturated"}
EXCESS = Scale(DECIBELS.form, lambda level: level, DECIBELS.tolerance)


def length(vectors: Array) -> Array:
    return np.sqrt(np.sum(vectors**2, axis=-1, keepdims=True))


def in_sphere(points: Array, place: Array, moment: Array) -> Array:
    offset = points - place
    a, r, along = length(offset), length(points), np.sum(offset * points, axis=1, keepdims=True)
    f = a * (r * a + along)
    slope = (a**2 / r + along / a + 2 * a + 2 * r) * points - (a + 2 * r + along / a) * place
    turned = np.cross(moment, place)
    return 0.1 * (f * turned - (points @ turned)[:, None] * slope) / f**2


def of_magnet(points: Array, place: Array, moment: Array) -> Array:
    way = (points - place) / length(points - place)
    field = (3 * way * (way @ moment)[:, None] - moment) / length(points - place) ** 3
    return field / length(field).mean()


def band(rows: Array, low_hz: float, high_hz: float) -> Array:
    return sosfiltfilt(butter(2, (low_hz, high_hz), "bandpass", fs=RATE_HZ, output="sos"), rows)


@dataclass
class Vest:
    seed: int
    has_two_axes: bool

    def __post_init__(self) -> None:
        random = np.random.default_rng(self.seed)
        angle, height = (grid.ravel() for grid in np.meshgrid(np.linspace(-0.8, 0.7, 8), np.linspace(-0.09, 0.09, 6)))
        outwards = np.c_[np.sin(angle), 0 * angle, np.cos(angle)]
        self.points = VEST_RADIUS_M * outwards + np.outer(height, (0, 1, 0))
        self.directions = outwards
        true_points = self.points + 0.002 * random.normal(size=self.points.shape)
        if self.has_two_axes:
            self.points, true_points = np.tile(self.points, (2, 1)), np.tile(true_points, (2, 1))
            self.directions = np.r_[outwards, np.tile((0, 1, 0), (len(angle), 1))]
        self.names = [f"OPM{number + 1}" for number in range(len(self.points))]
        senses = self.directions + 0.03 * random.normal(size=self.points.shape)
        self.heart = {
            name: np.sum(senses * in_sphere(true_points, np.array(place), np.array(moment)), axis=1)
            for name, (_, _, place, moment) in WAVES.items()
        }
        ways = random.normal(size=(7, 3))
        places = ways / length(ways) * np.c_[[1.2, 1.2, 2.5, 4, 9, 30, 30]]
        self.room = np.array([np.sum(senses * of_magnet(true_points, at, random.normal(size=3)), 1) for at in places])

    def disturbance(self, random: np.random.Generator) -> Array:
        def wander(low_hz: float, high_hz: float) -> Array:
            course = band(random.normal(size=TIMES.size), low_hz, high_hz)
            return course / course.std()

        pump = 2 * np.pi * np.cumsum(24.3 + 0.1 * wander(0.02, 0.2)) / RATE_HZ
        mains = 2 * np.pi * 60.02 * TIMES + random.uniform(0, 6)
        car = (1 + ((TIMES - random.uniform(15, 45)) / 2) ** 2) ** -1.5
        courses = [8 * np.sin(pump), 3 * np.sin(2 * pump + 1), 25 * np.sin(mains), 5 * np.sin(3 * mains), 90 * car]
        return self.room.T @ np.array([*courses, 20 * wander(0.02, 0.4), 4 * wander(5, 9)])

    def record(self, demix: Demix, name: str, has_heart: bool, has_faults: bool) -> "Run":
        random = np.random.default_rng([self.seed, has_heart])
        beats = np.cumsum(0.8 + 0.06 * random.normal(size=90))
        beats = beats[beats < SECONDS - 1] if has_heart else beats[:0]
        waves = {}
        for wave, (delay_s, reach_s, _, _) in WAVES.items():
            phases = np.clip((TIMES[:, None] - beats - delay_s) / reach_s, -1, 1)
            waves[wave] = np.outer(self.heart[wave], np.sum(np.cos(np.pi / 2 * phases) ** 2, axis=1))
        sizes = NOISE_PER_ROOT_HZ * np.sqrt(RATE_HZ / 2) * random.uniform(0.75, 1.4, size=(len(self.names), 1))
        own = sizes * random.normal(size=(len(self.names), TIMES.size))
        rows = sum(waves.values()) + self.disturbance(random) + own
        if has_faults:
            rows[5], rows[17], rows[28] = 0.02 * own[5], rows[17] + 8 * own[17, ::-1], -rows[28]
            rows[40] = np.clip(rows[40], *np.quantile(rows[40], (0.05, 0.95)))
        content = {"data": rows, "labels": np.array(self.names, dtype=object), "fs": float(RATE_HZ), "unit": "pT"}
        savemat(demix.scratch / name, content)
        good = [row for row in range(len(rows)) if not (has_faults and row in FAULTS)]
        return Run(rows, waves, own, np.round(beats * RATE_HZ).astype(int).tolist(), good)

    def write_positions(self, demix: Demix) -> None:
        rows = np.c_[self.points, self.directions]
        lines = [",".join([name, *map(str, row)]) for name, row in zip(self.names, rows, strict=True)]
        (demix.scratch / "vest.csv").write_text("\n".join(["name,x,y,z,nx,ny,nz", *lines]), encoding="utf-8")


@dataclass
class Run:
    rows: Array
    waves: dict[str, Array]
    own: Array
    beats: list[int]
    good: list[int]

    def error(self, rows: Array) -> Array:
        return band((rows - sum(self.waves.values()))[self.good], 0.5, 200)

    def excess_db(self, rows: Array) -> float:
        return 20 * float(np.log10(self.error(rows).std() / band(self.own[self.good], 0.5, 200).std()))

    def worst_wave(self, rows: Array) -> float:
        def averaged(signals: Array) -> Array:
            return np.mean([signals[:, beat - 130 : beat + 200] for beat in self.beats], axis=0)

        change = averaged(self.error(rows - self.own))
        waves = [averaged(band(wave[self.good], 0.5, 200)) for wave in self.waves.values()]
        return 1 + max((float(np.sum(change * wave) / np.sum(wave**2)) for wave in waves), key=abs)


def tables(demix: Demix) -> Iterator[Table]:
    columns = {"Before": LEVEL, "After": EXCESS, "Worst wave": KEPT, "Verdict": TEXT, "Faults found": TEXT}
    table = Table("Simulated OPM vest: noise above the sensors' own", "Case", columns)
    positions, empty_room = ("--positions", "vest.csv"), ("--empty-room", "empty.mat")
    cases = {
        "48 sensors": (Vest(1, False), False, positions),
        "Another room": (Vest(2, False), False, positions),
        "Two axes": (Vest(3, True), False, positions),
        "Four bad sensors": (Vest(4, False), True, positions),
        "Empty room, no positions": (Vest(5, False), False, empty_room),
        "Both, two axes, four bad sensors": (Vest(6, True), True, (*positions, *empty_room)),
    }
    for case, (vest, has_faults, options) in cases.items():
        vest.write_positions(demix)
        vest.record(demix, "empty.mat", has_heart=False, has_faults=False)
        run = vest.record(demix, "vest.mat", has_heart=True, has_faults=has_faults)
        after, printed = demix.clean_file(demix.scratch / "vest.mat", *AUTO, *options)
        sensors = printed["quality"].get("sensors", [])
        found = {row: sensor["state"] for row, sensor in enumerate(sensors) if sensor["state"] != "good"}
        right = sum(has_faults and FAULTS.get(row) == state for row, state in found.items())
        faults = f"{right} of {len(FAULTS) * has_faults}, {len(found) - right} false"
        levels = (run.excess_db(rows) for rows in (run.rows, after.rows))
        table.add(case, *levels, run.worst_wave(after.rows), printed.get("verdict"), faults)
    yield table
