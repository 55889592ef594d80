"""A column of integers, predicted from the rows that are like it."""

from ttcompress.archive.context import (
    Context,
    Key,
    differences,
    read_sorting,
    running_sums,
    unsorted,
    write_key,
)
from ttcompress.archive.plain import array_cost, read_array, write_array
from ttcompress.archive.streams import Coded, Source, cheapest, require, scalars, sequence
from ttcompress.gtfs.arrays import Ints

# The form is a sum of these.
_CUMULATIVE = 1  # code each row's rise over the row before it
_KEY_DIFFERENCES = 2  # code the change from the row before in the key's order
_ROW_ORDER = 4  # write the results in row order, where repeats of whole lists show


def write_integers(numbers: Ints, context: Context) -> Coded:
    if not len(numbers):
        return Coded()
    numbers = numbers.astype("int64", copy=False)
    ways = [_write(numbers, context, 0, ())]
    if numbers.min() < numbers.max():
        ways += _keyed(numbers, context, 0)
        rises = differences(numbers, context.restarts())
        if array_cost(rises[context.sample_rows]) < array_cost(numbers[context.sample_rows]):
            ways += _keyed(rises, context, _CUMULATIVE)
    return cheapest(ways)


def read_integers(source: Source, context: Context) -> Ints:
    if not context.size:
        return read_array(source, 0)
    form = source.scalar()
    require(form < 8, "unknown integer form")
    order = read_sorting(source, context).order
    numbers = read_array(source, context.size)
    if form & _ROW_ORDER:
        numbers = numbers[order]
    numbers = unsorted(numbers.cumsum() if form & _KEY_DIFFERENCES else numbers, order)
    return running_sums(numbers, context.restarts()) if form & _CUMULATIVE else numbers


def _keyed(numbers: Ints, context: Context, form: int) -> list[Coded]:
    sample = numbers[context.sample_rows]
    key = context.best_key(lambda sorting: array_cost(differences(sample[sorting.order])))
    forms = [0, _KEY_DIFFERENCES, _KEY_DIFFERENCES | _ROW_ORDER] if key else [_KEY_DIFFERENCES]
    ways = [_write(numbers, context, form | variant, key) for variant in forms]
    return [*ways, _write(numbers, context, form, ())] if form else ways


def _write(numbers: Ints, context: Context, form: int, key: Key) -> Coded:
    order = context.sorting(key).order if key else None
    if order is not None:
        numbers = numbers[order]
    if form & _KEY_DIFFERENCES:
        numbers = differences(numbers)
    if form & _ROW_ORDER and order is not None:
        numbers = unsorted(numbers, order)
    return sequence(scalars(form), write_key(key), write_array(numbers))
