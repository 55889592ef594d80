"""Any table, column by column. Each column can be predicted from those before it."""

from collections.abc import Sequence

from ttcompress.archive.codecs.context import Context
from ttcompress.archive.codecs.streams import Coded, Source, blob, require, scalars, sequence
from ttcompress.archive.codecs.texts import Known, read_text, write_text
from ttcompress.archive.models import paths
from ttcompress.archive.models.grid import ENCODINGS, Grid
from ttcompress.archive.models.row_order import put_in_order, restore_order, write_places
from ttcompress.tables.table import Column

_TEXT, _IDS, _PATH, _DISTANCES = range(4)
_COORDINATES = (("shape_pt_lat", "shape_pt_lon"), ("stop_lat", "stop_lon"))


def write_outline(grid: Grid) -> Coded:
    return sequence(scalars(grid.encoding, len(grid.pieces) // 2), blob(grid.head))


def read_outline(source: Source) -> tuple[Grid, int]:
    """A grid with no pieces yet, and how many it has."""
    encoding, columns = source.scalar(), source.count()
    require(encoding < len(ENCODINGS) and columns, "a table's outline is impossible")
    return Grid(source.blob(), (), encoding), 2 * columns


def piece_name(grid: Grid, number: int) -> str:
    return "" if number % 2 else grid.names[number // 2]


def write_piece(column: Column, name: str, context: Context, known: Known) -> Coded:
    """One column, which then becomes a field and, if it holds ids, known."""
    column = column.compacted()
    is_id = name.endswith(("_id", "_station", "_code")) and len(column.values) > 3
    may_refer = is_id or name.endswith(("_name", "headsign"))
    coded = write_text(column, context, known if may_refer else [], cut=is_id or name.endswith("_url"))
    remembered = is_id or name == "stop_name"
    _learn(column, remembered, context, known)
    return sequence(scalars(_IDS if remembered else _TEXT), coded)


def read_piece(source: Source, context: Context, known: Known, model: int | None = None) -> Column:
    model = source.scalar() if model is None else model
    require(model in (_TEXT, _IDS), "unknown column model")
    column = read_text(source, context, known)
    _learn(column, model == _IDS, context, known)
    return column


def write_table(grid: Grid, known: Known) -> Coded:
    grid, places = put_in_order(grid, "shape_id", "shape_pt_sequence")
    context = Context(grid.size)
    parts = [write_outline(grid), scalars(grid.size)]
    left = list(range(len(grid.pieces)))
    path = None

    def choose(number: int) -> Coded:
        """Name a piece by its place among those left, which is usually the first."""
        place = left.index(number)
        del left[place]
        return scalars(place)

    for number in _writing_order(grid):
        if number not in left:
            continue
        name, column = piece_name(grid, number), grid.pieces[number]
        parts.append(choose(number))
        lon = next((grid.core(lon) for lat, lon in _COORDINATES if lat == name), None)
        if lon in left and (written := paths.write_path(column, grid.pieces[lon], context)):
            coded, path = written
            parts += [scalars(_PATH), choose(lon), coded]
        elif name == "shape_dist_traveled" and path and len(column.values) > 1:
            parts += [scalars(_DISTANCES), paths.write_distances(column, path, context)]
        else:
            parts.append(write_piece(column, name, context, known))
    return sequence(*parts, write_places(places))


def read_table(source: Source, known: Known) -> Grid:
    outline, piece_count = read_outline(source)
    context = Context(source.count())
    left, pieces, path = list(range(piece_count)), {}, None
    while left:
        number, model = left.pop(source.scalar()), source.scalar()
        if model == _PATH:
            lon = left.pop(source.scalar())
            pieces[number], pieces[lon], path = paths.read_path(source, context)
        elif model == _DISTANCES and path:
            pieces[number] = paths.read_distances(source, path, context)
        else:
            pieces[number] = read_piece(source, context, known, model)
    return restore_order(
        source, Grid(outline.head, [pieces[n] for n in range(piece_count)], outline.encoding)
    )


def _writing_order(grid: Grid) -> Sequence[int]:
    """As in the file, but shapes need their id first, latitude before longitude, and distance last."""
    late = {"shape_id": -1, "shape_pt_lon": 1, "stop_lon": 1, "shape_dist_traveled": 2}
    return sorted(range(len(grid.pieces)), key=lambda number: late.get(piece_name(grid, number), 0))


def _learn(column: Column, remembered: bool, context: Context, known: Known) -> None:
    context.add(column.codes)
    if remembered:
        known.append(column.values)
