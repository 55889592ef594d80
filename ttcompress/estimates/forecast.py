"""The bytes of a run's output under other options, file by file."""

from collections.abc import Collection, Mapping
from concurrent.futures import Executor, Future
from functools import cached_property

from ttcompress.compare.comparison import Side
from ttcompress.estimates.archive.files import file_bytes
from ttcompress.estimates.archive.paths import path_bytes
from ttcompress.estimates.archive.trips import timetable_bytes
from ttcompress.estimates.samples import WINDOW, strong_share
from ttcompress.estimates.shapes.deflated import Shares, shares
from ttcompress.estimates.shapes.survey import SHAPES, surveyed
from ttcompress.estimates.trips.calendars import Calendars
from ttcompress.estimates.trips.deflated import alike_together, as_compacted, as_folded
from ttcompress.estimates.trips.remaining import Departures, Remaining
from ttcompress.gtfs import spec
from ttcompress.gtfs.calendar import CALENDAR_FILES
from ttcompress.gtfs.standard import standard_member
from ttcompress.report.model import Report

_MINOR = 0.1  # of the output: a smaller file is not worth a sample
_USUAL_STRONG_SHARE = 0.93
_COMPACT_SHARE = 0.8  # of a row's bytes in a minor file of the timetable, with short ids and stronger deflate
_FREQUENCY_ROW, _CALENDAR_ROW, _CALENDAR_HEADS = 7, 3, 100  # deflated bytes
_FEW_ROWS = 50  # whose bytes are mostly the header's
_ARCHIVE_ENTRY = 40  # bytes for a file's name, checksum and outline
_INPUT_PER_STRETCH = 600_000  # bytes: a longer run can pay for more samples


class Forecast:
    """Each method gives the bytes of a whole output, or None where they cannot be told."""

    def __init__(self, source: Side, output: Side, report: Report, background: Executor) -> None:
        self._source, self._output, self._report = source, output, report
        self._sizes = {file.name: file.after for file in report.files if file.after}
        self._is_compact = report.compacted is not None
        self._background = background
        self._shapes = background.submit(surveyed, output.feed.files.get(SHAPES))
        # Under another profile only the run itself knows which trips fold, so its trips stand.
        self._refolded = report.options.profile == "spec"
        self._side = source if self._refolded and not self._is_compact else output

    def folded_without(self, drop: Collection[str]) -> int:
        return self._total(self._timetable(self._departures.folded(drop), drop, compacted=False))

    def compacted(self) -> int | None:
        return self._total(self._compacted) if self._calendars.running.any() else None

    def thinned(self) -> int | None:
        if not self._calendars.running.any() or (shapes := self._shape_shares.result()) is None:
            return None
        others = {} if self._is_compact else self._compacted
        return self._total({**others, SHAPES: self._sizes[SHAPES] * shapes.thinned})

    def worthwhile_drops(self) -> list[tuple[str, ...]]:
        """After --compact, whose report has no hints."""
        return self._departures.worthwhile_drops() if self._is_compact and self._refolded else []

    def compacted_without(self, drop: Collection[str]) -> int:
        """What the model misses of --compact's search, it misses with the column as without."""
        old, new = (self._timetable(self._merged(each), each, compacted=True) for each in ((), drop))
        sizes = {name: self._sizes.get(name, 0) * new[name] / (old[name] or 1) for name in new}
        return self._total(sizes | ({SHAPES: 0} if "shape_id" in drop else {}))

    def archived(self) -> int | None:
        """The archive holds the input, whose files a plain run's output has too, in the spec's form."""
        feed = self._source.feed
        size = timetable_bytes(self._source.timetable, self._source.likeness)
        for name in feed.files.keys() - {spec.TRIPS, spec.STOP_TIMES, SHAPES}:
            is_carried = not self._is_compact and name in self._sizes and name != spec.FREQUENCIES
            size += round(
                file_bytes(self._output.feed.files[name] if is_carried else standard_member(feed, name))
            )
        if SHAPES in feed.files:
            shapes = surveyed(standard_member(feed, SHAPES)) if self._is_compact else self._shapes.result()
            size += path_bytes(shapes) if shapes else file_bytes(feed.files[SHAPES])
        return round(size + _ARCHIVE_ENTRY * len(feed.files))

    def _total(self, changed: Mapping[str, float]) -> int:
        return self._report.after.bytes + sum(
            round(size) - self._sizes.get(name, 0) for name, size in changed.items()
        )

    def _share(self, name: str) -> float:
        return self._sizes.get(name, 0) / self._report.after.bytes

    @cached_property
    def _departures(self) -> Departures:
        return Departures(self._side, refolded=self._refolded)

    @cached_property
    def _calendars(self) -> Calendars:
        return Calendars(self._output.feed, self._side.timetable.trips.first("service_id"))

    @cached_property
    def _shape_shares(self) -> Future[Shares | None]:
        trips, running = self._side.timetable.trips, self._calendars.running

        def work() -> Shares | None:
            if (survey := self._shapes.result()) is None:
                return None
            return shares(survey, survey.stored_once(trips, running), is_compact=self._is_compact)

        return self._background.submit(work)

    @cached_property
    def _compacted(self) -> dict[str, float]:
        shape_shares = self._shape_shares  # worked out meanwhile
        sizes = self._timetable(self._merged(()), (), compacted=True)
        now = sum(self._sizes.get(name, 0) for name in CALENDAR_FILES)
        new = _CALENDAR_HEADS + _CALENDAR_ROW * self._calendars.rows
        sizes |= {name: self._sizes.get(name, 0) * min(1, new / max(now, 1)) for name in CALENDAR_FILES}
        if shapes := shape_shares.result():
            sizes[SHAPES] = self._sizes[SHAPES] * shapes.stored_once
        for name in self._sizes.keys() - sizes.keys():
            is_major = self._share(name) > _MINOR
            share = (
                strong_share(self._output.feed.files[name].start(2 * WINDOW))
                if is_major
                else _USUAL_STRONG_SHARE
            )
            sizes[name] = self._sizes[name] * share
        return sizes

    def _merged(self, drop: Collection[str]) -> Remaining:
        timetable, survey = self._side.timetable, self._shapes.result()
        shapes = survey.kinds(timetable.trips) if survey else timetable.trips.first("shape_id").codes
        return self._departures.merged(self._calendars, shapes * ("shape_id" not in drop), drop)

    def _timetable(self, remaining: Remaining, drop: Collection[str], *, compacted: bool) -> dict[str, float]:
        timetable, written = self._side.timetable, self._output.timetable
        share, gauge = (_COMPACT_SHARE, as_compacted) if compacted else (1, as_folded)
        rows = len(written.frequencies.table)
        row_bytes = self._sizes[spec.FREQUENCIES] / rows if rows > _FEW_ROWS else _FREQUENCY_ROW
        sizes = {spec.FREQUENCIES: share * row_bytes * remaining.frequency_rows}

        trips = (
            alike_together(timetable, self._side.likeness, remaining.trips) if compacted else remaining.trips
        )
        for old, new in ((timetable.trips, written.trips), (timetable.stops, written.stops)):
            name = old.table.name
            if self._share(name) > _MINOR / 2:
                most = 2 + min(self._report.before.bytes / _INPUT_PER_STRETCH, 8)
                sizes[name] = gauge(old, trips, drop, 1 + int(self._share(name) * most))
            else:
                sizes[name] = (
                    share * self._sizes.get(name, 0) * old.counts[trips].sum() / max(1, len(new.table))
                )
        return sizes
