"""Exact frequency rows back to explicit trips."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ttcompress.common.errors import FeedError
from ttcompress.common.words import count, quoted
from ttcompress.gtfs.times import seconds
from ttcompress.tables.arrays import Mask
from ttcompress.tables.table import Column, Table
from ttcompress.timetable.model import Timetable
from ttcompress.timetable.rebuild import Copies, IdMaker, rebuild
from ttcompress.timetable.runs import Runs

ID_MAP_COLUMNS = ("trip_id", "template_trip_id", "start_time")


class Expanded(NamedTuple):
    tables: list[Table]
    """Empty if there was nothing to expand."""
    warnings: list[str]


def expand_runs(timetable: Timetable, runs: Runs, named: Mapping[str, Mask], id_map: Table) -> Expanded:
    """A template's first run keeps its id, so whatever names the template still names a trip."""
    frequencies = timetable.frequencies
    old_ids = _old_ids(timetable, runs, id_map)
    if not runs.windows.exact.any():
        return Expanded([], _warnings(timetable, runs, named))

    # A trip with rows that cannot be expanded stays as their template.
    templates = np.flatnonzero(frequencies.trips_with(~runs.windows.exact))
    keeps_id = runs.is_first_of_trip & ~np.isin(runs.trip, templates)
    ids = timetable.ids.texts()
    maker = IdMaker([*ids, *old_ids.values()])
    unused = set(old_ids.values()).difference(ids)
    run_ids = []
    for run, (trip, start, keeps) in enumerate(
        zip(runs.trip.tolist(), runs.start.tolist(), keeps_id.tolist(), strict=True)
    ):
        old = old_ids.get(run, ids[trip])
        run_ids.append(ids[trip] if keeps else old if old in unused else maker.for_run(old, start))
        unused.discard(run_ids[-1])

    source = np.concatenate([templates, runs.trip])
    starts = np.concatenate([timetable.first_departure[templates], runs.start])
    all_ids = Column.concat([timetable.ids.take(templates), Column.of(run_ids)])
    order = np.argsort(source, kind="stable")
    tables = rebuild(timetable, Copies(source[order], all_ids.take(order), starts[order]))
    return Expanded([*tables, frequencies.table.take(~runs.windows.exact)], _warnings(timetable, runs, named))


def _old_ids(timetable: Timetable, runs: Runs, id_map: Table) -> dict[int, str]:
    """By run, the id that the map gives it."""
    if not len(id_map):
        return {}
    unclaimed = defaultdict(list)
    for run, key in enumerate(zip(runs.trip.tolist(), runs.start.tolist(), strict=True)):
        unclaimed[key].append(run)
    templates = id_map["template_trip_id"].positions_in(timetable.ids.values).tolist()
    starts = seconds(id_map["start_time"]).tolist()
    old_ids = {}
    for row, old_id in enumerate(id_map["trip_id"].texts()):
        if not (candidates := unclaimed[templates[row], starts[row]]):
            run_name = f"{quoted(id_map['template_trip_id'][row])} at {id_map['start_time'][row]}"
            raise FeedError(
                f"{id_map.name}: {timetable.label} has no run of {run_name}; "
                "give the id map that was written with this feed"
            )
        old_ids[candidates.pop(0)] = old_id
    return old_ids


def _warnings(timetable: Timetable, runs: Runs, named: Mapping[str, Mask]) -> list[str]:
    warnings = []
    several_runs = np.bincount(runs.trip, minlength=timetable.size) > 1
    for name, trips in named.items():
        if expanded := int((trips & several_runs).sum()):
            warnings.append(
                f"{name} names {count(expanded, 'template')}; each id now means its first run alone"
            )
    claims_exact = timetable.frequencies.table["exact_times"].where(lambda text: text == "1")
    if left := int((claims_exact & ~runs.windows.exact).sum()):
        warnings.append(
            f"{count(left, 'exact frequency row')} cannot be expanded and stay as they are: "
            "they or their trips are faulty, or they have columns of their own"
        )
    return warnings
