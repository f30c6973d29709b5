"""Points in the plane whose distances resemble a road table's.

Landmark multidimensional scaling: a few far-apart places are laid out exactly, and the others by
their distances from those, so that the work grows with the rows and not with their cube.
"""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LANDMARKS = 24


def embedded(km: Floats) -> Floats:
    landmarks, rows = [0], [_distances_from(km, 0)]
    while len(landmarks) < _LANDMARKS and (nearest := np.min(rows, axis=0)).max() > 0:
        landmarks.append(int(nearest.argmax()))
        rows.append(_distances_from(km, landmarks[-1]))
    table = np.array(rows)
    # Places that no road joins go a little further apart than any others.
    table[np.isinf(table)] = 1.2 * table[np.isfinite(table)].max() or 1.0

    squares = table**2
    among = (squares[:, landmarks] + squares[:, landmarks].T) / 2
    means = among.mean(axis=0)
    values, vectors = np.linalg.eigh((means[:, None] + means - among - means.mean()) / 2)
    points = np.zeros((len(km), 2))
    for axis, (value, vector) in enumerate(zip(values[::-1][:2], vectors.T[::-1], strict=False)):
        if value > 1e-9 * values[-1]:
            points[:, axis] = vector @ (means[:, None] - squares) / (2 * np.sqrt(value))
    return points


def _distances_from(km: Floats, source: int) -> Floats:
    """The shorter direction of each road, and a way through other places where there is none."""
    found = np.full(len(km), np.inf)
    found[source] = 0.0
    reached = np.array([source])
    while reached.size and (rest := np.flatnonzero(np.isinf(found))).size:
        roads = np.minimum(km[np.ix_(reached, rest)], km[np.ix_(rest, reached)].T)
        found[rest] = (found[reached, None] + roads).min(axis=0)
        reached = rest[np.isfinite(found[rest])]
    return found
