"""The shapes in an archive: each point once, as its departure from the heading that led to it."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ttcompress.estimates.archive.costs import error_bytes
from ttcompress.estimates.samples import stretches, trimmed
from ttcompress.estimates.shapes.survey import DISTANCE, PLACE, Survey, some
from ttcompress.gtfs.numbers import Floats
from ttcompress.tables.arrays import Ints, changes, to_ints

_SAMPLED = 600  # rows
_FINEST = 7  # digits of a degree; further ones are stored as noise
_DIGIT = np.log2(10) / 8  # bytes
_ROUNDING = 0.8  # bytes for an ending such as 999999997
_JUMP = 3  # bytes to say where a shape joins an earlier one


def path_bytes(survey: Survey) -> float:
    points, earlier = survey.points, survey.earlier
    is_new = earlier < 0
    pairs = points[1:] + points[:-1]
    sampled, every = some(pairs)
    edges = every * np.count_nonzero(changes(np.sort(pairs[sampled])))
    # A shape that leaves the points of earlier ones and comes back, or changes between two, takes a new edge.
    joins = max(np.count_nonzero(is_new[:-1] & ~is_new[1:]), edges - np.count_nonzero(is_new))
    size = float(_JUMP * (joins + len(survey.ids)))
    if not len(new := _spread(np.flatnonzero(is_new[2:]) + 2)):
        return size
    cells = survey.cells(new)
    digits, noise = _digits(pa.concat_arrays([cells[name] for name in PLACE]))
    size += np.count_nonzero(is_new) * (_point_bytes(survey, new, digits) + 2 * noise)
    if DISTANCE in survey.numbers:
        digits, noise = _digits(cells[DISTANCE])
        scale = min(_usual(digits), _FINEST)
        rises = np.diff(survey.numbers[DISTANCE], prepend=0) * 10.0**scale
        size += edges * _rise_bytes(survey, rises, new)
        size += len(points) * (noise + _DIGIT * (digits - scale).clip(0).mean())
        repeats = np.flatnonzero(~is_new[1:] & (points[earlier[1:] - 1] == points[:-1])) + 1
        if len(rows := _spread(repeats)):
            size += len(repeats) * error_bytes((rises[rows] - rises[earlier[rows]]).round()) / len(rows)
    return float(size * survey.scale)


def _point_bytes(survey: Survey, rows: Ints, digits: Ints) -> float:
    step, before = _steps(survey, rows), _steps(survey, rows - 1)
    # The axis that led the step before predicts the other.
    leads = np.abs(before[1]) > np.abs(before[0])
    (major, minor), (last_major, last_minor) = (np.where(leads, each[::-1], each) for each in (step, before))
    slope = np.divide(last_minor, last_major, out=np.zeros(len(rows)), where=last_major != 0)
    ways = step, step - before, np.stack([major - last_major, minor - major * slope])
    scale = min(_usual(digits), _FINEST)
    errors = min(error_bytes((way.ravel() * 10.0**scale).round()) for way in ways)
    return float(errors + _DIGIT * (digits - scale).clip(0).sum()) / len(rows)


def _rise_bytes(survey: Survey, rises: Floats, rows: Ints) -> float:
    """A rise in distance is stored as its error from the geometry, which is fitted without the outliers."""
    squares, rises = _steps(survey, rows).T ** 2, rises[rows]
    terms = squares[rises > 0] / rises[rises > 0, None] ** 2
    weights: Floats = np.zeros(2)
    for _ in range(3 if len(terms) > 10 else 0):
        weights = np.linalg.lstsq(terms, np.ones(len(terms)), rcond=None)[0].astype(np.float64)
        terms = terms[np.argsort(np.abs(terms @ weights - 1))[: len(terms) * 4 // 5]]
    return error_bytes((rises - np.sqrt(np.abs(squares @ weights))).round()) / len(rows)


def _steps(survey: Survey, rows: Ints) -> Floats:
    return np.stack([survey.numbers[name][rows] - survey.numbers[name][rows - 1] for name in PLACE])


def _digits(cells: pa.Array) -> tuple[Ints, float]:
    """The decimals of each, and the mean bytes of what a float's rounding has put after them."""
    clean = trimmed(pc.replace_substring_regex(cells, r"(\.\d*?)(0{5,}|9{5,})\d{1,2}$", r"\1"))
    point, length = to_ints(pc.find_substring(clean, ".")), to_ints(pc.binary_length(clean))
    is_rounded = to_ints(pc.binary_length(trimmed(cells))) > length
    return (length - point - 1) * (point >= 0), _ROUNDING * float(is_rounded.mean())


def _usual(digits: Ints) -> int:
    return int(np.sort(digits)[len(digits) * 2 // 3])


def _spread(rows: Ints) -> Ints:
    return rows[stretches(len(rows), _SAMPLED, 1)]
