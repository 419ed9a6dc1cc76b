"""The 10-20 electrodes on a spherical head, and the fields of sources in it. x points right, y forward and z up."""

import numpy as np
from numpy.polynomial.legendre import legval

from .program import Array

# Degrees from the vertex, and clockwise from the nose.
ANGLES = {
    "Fp1": (90, -18), "Fp2": (90, 18), "F7": (90, -54), "F8": (90, 54), "T3": (90, -90), "T4": (90, 90),
    "T5": (90, -126), "T6": (90, 126), "O1": (90, -162), "O2": (90, 162), "F3": (60, -39), "F4": (60, 39),
    "C3": (45, -90), "C4": (45, 90), "P3": (60, -141), "P4": (60, 141), "Fz": (45, 0), "Cz": (0, 0), "Pz": (45, 180),
}  # fmt: skip
CAP = tuple(ANGLES)
LEADS = (
    "Fp1-F7", "F7-T3", "T3-T5", "T5-O1", "Fp1-F3", "F3-C3", "C3-P3", "P3-O1", "Fz-Cz",
    "Fp2-F8", "F8-T4", "T4-T6", "T6-O2", "Fp2-F4", "F4-C4", "C4-P4", "P4-O2", "Cz-Pz",
)  # fmt: skip
# As shares of the scalp's radius and conductivity.
BRAIN_RADIUS = 0.87
SKULL_RADIUS = 0.92
SKULL_CONDUCTIVITY = 1 / 40
ORDERS = 60


def direction(from_vertex: float, from_nose: float) -> Array:
    down, around = np.radians([from_vertex, from_nose])
    return np.array([np.sin(down) * np.sin(around), np.sin(down) * np.cos(around), np.cos(down)])


def towards(*electrodes: str) -> Array:
    """The point of the scalp in the middle of these electrodes."""
    total = np.sum([direction(*ANGLES[name]) for name in electrodes], axis=0)
    return total / np.linalg.norm(total)


PLACES = np.array([towards(name) for name in CAP])
EARS = np.array([direction(120, -90), direction(120, 90)])


def point_source(place: Array) -> Array:
    """The Legendre series of three shells, at the cap's electrodes against linked ears."""
    n = np.arange(1, ORDERS + 1)
    odd, ratio = 2 * n + 1, SKULL_CONDUCTIVITY
    inner, outer = BRAIN_RADIUS**odd, SKULL_RADIUS**odd
    shells = ((n + 1) * ratio + n) * (n * ratio / (n + 1) + 1 + (1 - ratio) * (inner - outer))
    shells -= n * (1 - ratio) ** 2 * inner / outer
    radius = np.linalg.norm(place)
    weights = radius**n * ratio * odd**3 / (n * (n + 1) * shells)
    potentials = legval(np.vstack([PLACES, EARS]) @ place / radius, np.r_[0, weights])
    return potentials[: len(CAP)] - potentials[len(CAP) :].mean()


def dipole(place: Array, moment: Array) -> Array:
    """Its field, scaled to a peak of 1."""
    field = point_source(place + 1e-4 * moment) - point_source(place - 1e-4 * moment)
    return field / np.abs(field).max()


def patch(centre: Array, reach: float) -> Array:
    """The field of a source outside the skull, which is 1 at the nearest electrode and then falls steeply."""
    field = (1 + np.sum((PLACES - centre) ** 2, axis=1) / reach**2) ** -1.5
    return field / field.max()
