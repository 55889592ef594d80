"""A table in its shortest spelling."""

from ttcompress.gtfs import spec
from ttcompress.gtfs.fields import Kind, field_of
from ttcompress.gtfs.spelling import by_meaning, shortest_numbers
from ttcompress.tables.table import HIDDEN, Column, Table

# The spec asks for as many decimals as the currency has.
_MONEY = ("amount", "price")
# The spec asks for it on every timed row, or on none.
_ALL_OR_NONE = "timepoint"


def shortest(table: Table) -> Table:
    """Without needless digits, and without columns that say nothing."""
    columns = {}
    keeps_all = counts_on_positions(table)
    for name, column in table.columns.items():
        used = column.compacted() if len(column.codes) < len(column.values) else column
        meaning = by_meaning(table.name, name, used)
        if keeps_all or meaning.filled().any() or _must_stand(table, name):
            columns[name] = _spelled(table.name, name, used, meaning)
    return Table(table.name, columns) if columns else table


def counts_on_positions(table: Table) -> bool:
    """Whether it has cells that only their places tell apart: under no name, or under a repeated one."""
    return any(not name or HIDDEN in name for name in table.columns)


def _must_stand(table: Table, name: str) -> bool:
    field = field_of(table.name, name)
    if field and (field.required or field.presence_matters):
        return True
    # Of each group of alternatives, a reader needs one.
    return any(
        name == next((each for each in group if each in table), None)
        and not any(table[each].filled().any() for each in group)
        for group in spec.REQUIRED_COLUMNS.get(table.name, ())
    )


def _spelled(file: str, name: str, column: Column, meaning: Column) -> Column:
    field = field_of(file, name)
    if field is None or field.kind not in (Kind.INTEGER, Kind.DECIMAL) or name in _MONEY:
        return column
    if field.required or name == _ALL_OR_NONE or file not in spec.TIMETABLE_FILES:
        return column.respelled(shortest_numbers(column.values)) if field.default else meaning
    return meaning
