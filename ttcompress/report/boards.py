"""A route's departures in plain words, each progression beside a small timeline."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import cycle

from rich.console import Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from ttcompress.common.clock import duration, short_time
from ttcompress.common.options import Effort
from ttcompress.common.words import count
from ttcompress.progressions import Progression, cover
from ttcompress.report.terminal import plain, table
from ttcompress.timetable.departures import Board, Route

_CELLS = 36
_MARKS = 6
_COLOURS = ("cyan", "magenta", "green", "yellow", "blue", "red")


def route_list(routes: Sequence[Route]) -> RenderableType:
    rows = ((route.short_name, route.long_name, route.route_id, f"{route.runs:,}") for route in routes)
    return table(("Route", "Name", "Id", "Runs"), rows, text_columns=3)


def route_view(route: Route, boards: Sequence[Board], *, exact: bool, effort: Effort) -> RenderableType:
    times = [
        time for board in boards for time in (*board.times, *(t for each in board.headways for t in each[:2]))
    ]
    timeline = _Timeline(min(times, default=0), max(times, default=0))
    parts: list[RenderableType] = [plain(f"Route {route.title}", "bold")]
    for board in boards:
        direction = f", direction {board.direction}" if board.direction else ""
        destination = max(sorted(board.destinations), key=board.destinations.__getitem__)
        parts += [Text(), plain(f"From {board.stop} to {destination}{direction}, {board.service}", "bold")]
        parts += (Padding.indent(part, 2) for part in _board_view(board, timeline, exact, effort))
    return Group(*parts, *([] if boards else [plain("No departures.")]))


def in_words(progression: Progression) -> str:
    first, last = short_time(progression.start), short_time(progression.last)
    if progression.length < 3:
        return first if progression.length == 1 else f"{first} and {last}"
    return f"{first} to {last} every {duration(progression.step)}"


class _Timeline:
    """Whole hours, from before the first time to after the last."""

    def __init__(self, first: int, last: int) -> None:
        self.first_hour = first // 3600
        self.hours_per_mark = (last // 3600 - self.first_hour) // _MARKS + 1

    def axis(self) -> Text:
        hours = (self.first_hour + mark * self.hours_per_mark for mark in range(_MARKS))
        return Text("".join(f"{hour:02}h".ljust(_CELLS // _MARKS) for hour in hours), "dim")

    def row(self, times: Iterable[int], mark: str, colour: str) -> Text:
        span = _MARKS * self.hours_per_mark * 3600
        filled = {(time - self.first_hour * 3600) * _CELLS // span for time in times}
        return Text.assemble(*((mark, colour) if cell in filled else (".", "dim") for cell in range(_CELLS)))


def _board_view(board: Board, timeline: _Timeline, exact: bool, effort: Effort) -> Iterator[RenderableType]:
    result = cover(board.times, exact=exact, effort=effort)
    grid = Table.grid(padding=(0, 2))
    grid.add_column(min_width=30)
    grid.add_column(no_wrap=True)
    grid.add_row("", timeline.axis())
    for progression, colour in zip(result.progressions, cycle(_COLOURS)):
        grid.add_row(in_words(progression), timeline.row(progression, "|", colour))
    for start, end, headway in sorted(board.headways):
        words = f"{short_time(start)} to {short_time(end)} about every {duration(headway)}"
        grid.add_row(words, timeline.row(range(start, end, max(headway, 60)), "~", "cyan"))
    if grid.row_count > 1:
        yield grid
    if board.times:
        proof = "proved fewest" if result.optimal else f"at least {result.lower_bound} needed"
        distinct = len(set(board.times))
        yield plain(
            f"{count(distinct, 'departure')} in {count(len(result.progressions), 'progression')}, {proof}",
            "dim",
        )
    if doubled := sorted(time for time, runs in Counter(board.times).items() if runs > 1):
        yield plain(f"More than one run at {', '.join(map(short_time, doubled))}", "dim")
    if board.untimed:
        yield plain(f"{count(board.untimed, 'run')} with no stated time here", "dim")
