"""A timetable."""

from itertools import accumulate

from tests.archive.reference.columns import Context, file_of, first_rows, numbered, spell


def read_trips(patterns, departures):
    count = patterns.number()
    sets = Context(count, lists := patterns.codes(Context(count)))
    cover_of = departures.codes(sets)
    covers = sets.restricted(first_rows(cover_of))
    counts = departures.integers(covers)
    lengths = departures.array(sum(counts))
    long = [length for length in lengths if length > 1]
    steps = iter(departures.integers(Context(len(long), long)))
    first_starts = departures.integers(covers)
    gaps, lengths, times = iter(departures.array(len(lengths) - len(counts))), iter(lengths), []
    for start, count in zip(first_starts, counts, strict=True):
        times.append(set())
        for number in range(count):
            start, length = start + (next(gaps) if number else 0), next(lengths)
            step = next(steps) if length > 1 else 0
            times[-1].update(start + term * step for term in range(length))
    runs = [
        (number, lists[number], time)
        for number, cover in enumerate(cover_of)
        for time in sorted(times[cover])
    ]
    trips = [
        run for run, more in zip(runs, departures.array(len(runs)), strict=True) for _ in range(more + 1)
    ]
    return Context(len(trips), *zip(*trips, strict=True))


class Variants:
    def __init__(self, timetable, part, *hints):
        self.of_trip = list_of = timetable.list_of
        if part.number():
            self.of_trip = part.codes(timetable.trips.having(*hints))
            timetable.trips.fields.append(self.of_trip)
        self.stored = sorted((list_of[trip], self.of_trip[trip], trip) for trip in first_rows(self.of_trip))
        self.cells = [
            (n, slot) for n, (owner, _, _) in enumerate(self.stored) for slot in timetable.slots_of(owner)
        ]
        places, slots = [n for n, _ in self.cells], [slot for _, slot in self.cells]
        self.context = Context(len(slots), places, slots, *timetable.slots.restricted(slots).fields[1:])
        firsts = accumulate((timetable.lengths[owner] for owner, _, _ in self.stored), initial=0)
        self.first_cell = dict(zip((variant for _, variant, _ in self.stored), firsts, strict=False))
        self.values = None

    def value(self, trip, position):
        return self.values[self.first_cell[self.of_trip[trip]] + position]


class Timetable:
    def __init__(self, rest, departures, patterns, profiles, trip_values):
        self.rest, self.patterns, self.profiles, self.trip_values = rest, patterns, profiles, trip_values
        self.layout = self.read_layout()
        self.first, self.second, self.id_piece, self.second_id_piece, self.stop_piece, self.clocks = (
            self.layout
        )
        self.trips = self.read_trips(departures)
        self.set_of, self.list_of, self.start = self.trips.fields
        *self.pieces, self.first_places, self.second_places = self.read_trip_values()
        self.lengths = self.read_lengths()
        self.offsets = [0, *accumulate(self.lengths)]
        slots = [
            (number, at, length - at) for number, length in enumerate(self.lengths) for at in range(length)
        ]
        self.slots = Context(len(slots), *([slot[n] for slot in slots] for n in range(3)))
        self.stops = self.read_stops()
        _, positions, _, stops = self.slots.fields
        edges = ((stops[n - 1] if positions[n] else None, stop) for n, stop in enumerate(stops))
        self.slots.fields.append(numbered(edges))
        self.waits = [self.read_waits(number) for number in range(len(self.clocks))]
        others = [n for n in range(self.second[1]) if n not in (self.second_id_piece, self.stop_piece)]
        self.cells = {piece: self.read_cells() for piece in others}
        self.places = self.read_reordering()

    def read_layout(self):
        start = self.rest.outline(), self.rest.outline(), *[self.rest.number() for _ in range(3)]
        return *start, [self.rest.number() for _ in range(self.rest.number())]

    def read_trips(self, departures):
        return read_trips(self.patterns, departures)

    def read_trip_values(self):
        count = self.first[1]
        left, items = list(range(count + 2)), [None] * (count + 2)
        while left:
            item = self.trip_values.pick(left)
            if item >= count:
                self.trips.fields.append(self.read_places(item - count))
            items[item] = self.trips.fields[-1] if item >= count else self.read_trip_piece()
            for key in (bytes, lambda text: (len(text), text)) if item == self.id_piece else ():
                ranks = {text: rank for rank, text in enumerate(sorted(set(items[item]), key=key))}
                self.trips.fields.append([ranks[text] for text in items[item]])
        return items

    def read_places(self, file):
        return self.trip_values.integers(self.trips)

    def read_trip_piece(self):
        return self.trip_values.piece(self.trips)

    def read_lengths(self):
        return self.patterns.array(max(self.list_of) + 1)

    def read_stops(self):
        return self.patterns.piece(self.slots)

    def read_waits(self, number):
        variants = Variants(self, self.profiles)
        variants.values = self.profiles.integers(variants.context)
        return variants

    def read_cells(self):
        variants = Variants(self, self.patterns)
        variants.values = self.patterns.piece(variants.context)
        return variants

    def read_reordering(self):
        return self.rest.reordering(len(self.rows()))

    def slots_of(self, stop_list):
        return range(self.offsets[stop_list], self.offsets[stop_list + 1])

    def in_order(self, places):
        return sorted((trip for trip in range(self.trips.rows) if places[trip] >= 0), key=places.__getitem__)

    def rows(self):
        """The trip and position of each row of the second file."""
        trips = self.in_order(self.second_places)
        return [(trip, at) for trip in trips for at in range(self.lengths[self.list_of[trip]])]

    def first_file(self):
        trips = self.in_order(self.first_places)
        return file_of(self.first, ([piece[trip] for piece in self.pieces] for trip in trips))

    def second_file(self):
        rows, time = [], 0
        for trip, at in self.rows():
            time = time if at else self.start[trip]
            row = {piece: variants.value(trip, at) for piece, variants in self.cells.items()}
            row[self.second_id_piece] = self.pieces[self.id_piece][trip]
            row[self.stop_piece] = self.stops[self.offsets[self.list_of[trip]] + at]
            for clock, waits in zip(self.clocks, self.waits, strict=True):
                row[clock] = spell(row[clock], time := time + waits.value(trip, at))
            rows.append([row[piece] for piece in range(self.second[1])])
        return file_of(self.second, rows, self.places)
