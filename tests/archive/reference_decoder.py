"""docs/archive-format.md, section by section, in plain Python.

It shares no code with the package, so it notices a change that the writer and the reader make together.
"""

import bz2
import io
import lzma
import math
import struct
import zlib
from datetime import date, timedelta
from itertools import accumulate, groupby

ENCODINGS = (None, "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")


def varint(stream):
    byte = stream.read(1)[0]
    return byte if byte < 128 else byte - 128 + 128 * varint(stream)


def signed(number):
    return -(number + 1) // 2 if number % 2 else number // 2


def numbered(values):
    numbers = {}
    return [numbers.setdefault(value, len(numbers)) for value in values]


def first_rows(codes):
    rows = {}
    for row, code in enumerate(codes):
        rows.setdefault(code, row)
    return list(rows.values())


class Context:
    def __init__(self, rows, *fields):
        self.rows, self.fields = rows, list(fields)

    def restricted(self, rows):
        return Context(len(rows), *([field[row] for row in rows] for field in self.fields))

    def restarts_at(self, row):
        return row == 0 or (bool(self.fields) and self.fields[0][row] != self.fields[0][row - 1])


def spell(spelling, number):
    if not spelling.startswith(b"\r"):
        return spelling
    kind, sizes = spelling[1:2], spelling[2:].split(b".")
    if kind == b"y":
        return (date(1970, 1, 1) + timedelta(number)).strftime("%Y%m%d").encode()
    if kind == b"d":
        width, places, scale = map(int, sizes)
        whole, part = divmod(abs(number), 10**scale)
        decimals = (b"%0*d" % (scale, part)).rstrip(b"0").ljust(places, b"0")
        return b"-" * (number < 0) + b"%0*d" % (width, whole) + (b"." + decimals if decimals else b"")
    minutes = b"%0*d:%02d" % (int(sizes[0]), number // 3600, number // 60 % 60)
    return minutes if kind == b"m" else minutes + b":%02d" % (number % 60)


def along(a, b, e, f):
    g, h = abs(a) + e, max(abs(a), 1)
    return -g if a < 0 else g, (2 * g * b + h) // (2 * h) + f


def file_of(outline, rows):
    encoding, _, head = outline
    cells = (
        frame.replace(b"_", core, 1) for row in rows for core, frame in zip(row[::2], row[1::2], strict=True)
    )
    data = head + b"".join(cells)
    return data.decode().encode(ENCODINGS[encoding]) if encoding else data


class Part:
    def __init__(self, streams, known):
        self.numbers, self.text_bytes, self.noise = self.streams = streams
        self.known = known

    def number(self):
        return varint(self.numbers)

    def blob(self):
        return self.text_bytes.read(self.number())

    def pick(self, items):
        return items.pop(self.number())

    def bits(self, widths):
        supply = (byte >> bit & 1 for byte in self.noise.read(-(-sum(widths) // 8)) for bit in range(8))
        values = [0] * len(widths)
        for place in range(max(widths, default=0)):
            for row, width in enumerate(widths):
                values[row] += next(supply) << place if width > place else 0
        return values

    def strings(self, count):
        end = bytes([self.number()])
        return [b"".join(iter(lambda: self.text_bytes.read(1), end)) for _ in range(count)]

    def array(self, count):
        if not count:
            return []
        form = self.number()
        if form == 0:
            return [signed(self.number())] * count
        if form == 3:
            filled = self.number()
            values = dict(zip(accumulate(self.array(filled)), self.array(filled), strict=True))
            return [values.get(row + 1, 0) for row in range(count)]
        factor = self.number()
        if form in (1, 5):
            values = [self.number() for _ in range(count)]
        else:
            tokens = self.numbers.read(count)
            widths = [max(token // 4 - 1, 0) for token in tokens]
            values = [
                (t - 4 * w) * 2**w + b for t, w, b in zip(tokens, widths, self.bits(widths), strict=True)
            ]
        return [(signed(value) if form > 4 else value) * factor for value in values]

    def pairs(self, count):
        joint = self.numbers.read(count)
        classes = [byte >> 4 for byte in joint] + [byte & 15 for byte in joint]
        bits = self.bits([c % 15 for c in classes])
        large = iter(self.array(classes.count(15)))
        values = [
            next(large) if c == 15 else (b + 2**c) // 2 * (-1) ** b
            for c, b in zip(classes, bits, strict=True)
        ]
        return list(zip(values[:count], values[count:], strict=True))

    def groups(self, context):
        fields = [context.fields[self.number()] for _ in range(self.number())]
        keys = [[field[row] for field in fields] for row in range(context.rows)]
        order = sorted(range(context.rows), key=keys.__getitem__)
        return [list(group) for _, group in groupby(order, keys.__getitem__)]

    def integers(self, context):
        if not context.rows:
            return []
        form = self.number()
        order = [row for group in self.groups(context) for row in group]
        values = self.array(context.rows)
        values = [values[row] for row in order] if form & 4 else values
        values = accumulate(values) if form & 2 else values
        column = [value for _, value in sorted(zip(order, values, strict=True))]
        for row in range(context.rows):
            if form & 1 and not context.restarts_at(row):
                column[row] += column[row - 1]
        return column

    def codes(self, context):
        form = self.number()
        if form < 2:
            return [0 if form else row for row in range(context.rows)]
        if form == 4:
            return self.grouped_codes(context)
        codes, unused = [], 0
        for symbol in self.array(context.rows):
            codes.append(
                unused if not symbol else symbol - 1 if form == 2 else codes[-1] + signed(symbol - 1)
            )
            unused += not symbol
        return codes

    def grouped_codes(self, context):
        groups = self.groups(context)
        symbols = iter(self.array(context.rows - len(groups)))
        entry_of = {}  # an entry is named by the row that added it
        for group in groups:
            entries, entry = [], None
            for row in group:
                symbol = next(symbols) if entries else 1
                entries += [row] * (symbol == 1)
                entry = entry_of[row] = row if symbol == 1 else entries[symbol - 2] if symbol else entry
        adders = sorted(set(entry_of.values()))
        code_of = dict(zip(adders, self.codes(context.restricted(adders)), strict=True))
        return [code_of[entry_of[row]] for row in range(context.rows)]

    def text(self, context):
        if not context.rows:
            return []
        match self.number():
            case 0:
                return self.strings(context.rows)
            case 1:
                return self.strings(1) * context.rows
            case 2:
                codes = self.codes(context)
                strings = self.text(context.restricted(first_rows(codes)))
                return [strings[code] for code in codes]
            case 3:
                return self.numerals(context, self.integers)
            case 4:
                known, flags = self.known[self.number()], self.array(context.rows)
                places = iter(
                    self.integers(context.restricted([r for r, flag in enumerate(flags) if not flag]))
                )
                others = iter(self.text(context.restricted([r for r, flag in enumerate(flags) if flag])))
                return [next(others) if flag else known[next(places)] for flag in flags]
            case 5:
                growing = Context(context.rows, *context.fields)
                parts = [self.piece(growing, 0) for _ in range(self.number())]
                return [b"".join(row) for row in zip(*parts, strict=True)]

    def numerals(self, context, read_numbers):
        spellings, tails = self.text(context), self.text(context)
        held = [row for row, spelling in enumerate(spellings) if spelling.startswith(b"\r")]
        numbers = dict(zip(held, read_numbers(context.restricted(held)), strict=True))
        return [spell(spellings[row], numbers.get(row)) + tails[row] for row in range(context.rows)]

    def piece(self, context, model=None):
        model = self.number() if model is None else model
        strings = self.text(context)
        context.fields.append(numbered(strings))
        if model == 1:
            self.known.append(list(dict.fromkeys(strings)))
        return strings

    def path(self, context):
        points = self.codes(Context(context.rows))
        firsts = first_rows(points)
        texts = [self.text(context.restricted(firsts)) for _ in range(4)]
        form, places = self.number(), []
        for row, (e, f) in zip(firsts, self.pairs(len(firsts)), strict=True):
            a, b = (places[points[row - back]] if row >= back else (0, 0) for back in (1, 2))
            u, v = a[0] - b[0], a[1] - b[1]
            if form == 0 or max(abs(u), abs(v)) >= 2**20:
                u = v = 0
            step = (
                (u + e, v + f)
                if form < 2
                else along(u, v, e, f)
                if abs(v) <= abs(u)
                else along(v, u, e, f)[::-1]
            )
            places.append((a[0] + step[0], a[1] + step[1]))
        lat, lon = (
            [spell(texts[2 * n][p], places[p][n]) + texts[2 * n + 1][p] for p in points] for n in (0, 1)
        )
        edges = numbered((points[row - 1], points[row]) for row in range(context.rows))
        return lat, lon, [edges, *zip(*(places[point] for point in points), strict=True)]

    def distances(self, context, geometry):
        def read_numbers(held):
            a, b, c = struct.unpack("<3f", self.noise.read(12))
            *fields, y, x = held.fields
            numbers = self.integers(Context(held.rows, *fields))
            for row in range(held.rows):
                if not held.restarts_at(row):
                    dy, dx = float(y[row] - y[row - 1]), float(x[row] - x[row - 1])
                    square = dy * dy * a + dx * dx * b + dx * dx * (y[row] - y[0]) * c
                    length = math.floor(math.sqrt(square) + 0.5) if 0 <= square < 2**112 else 0
                    numbers[row] += numbers[row - 1] + length
            return numbers

        return self.numerals(Context(context.rows, *context.fields, *geometry), read_numbers)

    def outline(self):
        return self.number(), 2 * self.number(), self.blob()

    def reordered(self, rows):
        places = self.integers(Context(len(rows))) if self.number() else range(len(rows))
        return [row for _, row in sorted(zip(places, rows, strict=True))]

    def table(self):
        outline, context = self.outline(), Context(self.number())
        left, pieces, geometry = list(range(outline[1])), [None] * outline[1], None
        while left:
            piece, model = self.pick(left), self.number()
            if model == 2:
                other = self.pick(left)
                pieces[piece], pieces[other], geometry = self.path(context)
            else:
                pieces[piece] = (
                    self.distances(context, geometry) if model == 3 else self.piece(context, model)
                )
        return file_of(outline, self.reordered(list(zip(*pieces, strict=True))))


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


def read_trip_values(part, trips, count, id_piece):
    left, items = list(range(count + 2)), [None] * (count + 2)
    while left:
        item = part.pick(left)
        if item >= count:
            trips.fields.append(part.integers(trips))
        items[item] = trips.fields[-1] if item >= count else part.piece(trips)
        for key in (bytes, lambda text: (len(text), text)) if item == id_piece else ():
            ranks = {text: rank for rank, text in enumerate(sorted(set(items[item]), key=key))}
            trips.fields.append([ranks[text] for text in items[item]])
    return items


def read_timetable(rest, departures, patterns, profiles, trip_values):
    first, second = rest.outline(), rest.outline()
    id_piece, second_id_piece, stop_piece = rest.number(), rest.number(), rest.number()
    clocks = [rest.number() for _ in range(rest.number())]
    trips = read_trips(patterns, departures)
    *pieces, first_places, second_places = read_trip_values(trip_values, trips, first[1], id_piece)

    list_of = trips.fields[1]
    lengths = patterns.array(max(list_of) + 1)
    offsets = [0, *accumulate(lengths)]
    slots = [(number, at, length - at) for number, length in enumerate(lengths) for at in range(length)]
    context = Context(len(slots), *zip(*slots, strict=True))
    stop_strings = patterns.piece(context)
    stops, positions = context.fields[3], context.fields[1]
    context.fields.append(
        numbered((stops[n - 1] if positions[n] else None, stop) for n, stop in enumerate(stops))
    )

    def read_variants(part, read_cells):
        """For each trip, its cells."""
        variant_of = list_of
        if part.number():
            trips.fields.append(variant_of := part.codes(trips))
        stored = sorted((list_of[trip], variant_of[trip]) for trip in first_rows(variant_of))
        cells = [
            (n, slot) for n, (owner, _) in enumerate(stored) for slot in range(*offsets[owner : owner + 2])
        ]
        places, own_slots = zip(*cells, strict=True)
        values = iter(
            read_cells(Context(len(cells), places, own_slots, *context.restricted(own_slots).fields[1:]))
        )
        by_variant = {variant: [next(values) for _ in range(lengths[owner])] for owner, variant in stored}
        return [by_variant[variant] for variant in variant_of]

    waits = [read_variants(profiles, profiles.integers) for _ in clocks]
    others = [piece for piece in range(second[1]) if piece not in (second_id_piece, stop_piece)]
    cells = {piece: read_variants(patterns, patterns.piece) for piece in others}

    def in_order(places):
        return sorted((trip for trip in range(trips.rows) if places[trip] >= 0), key=places.__getitem__)

    rows = []
    for trip in in_order(second_places):
        time = trips.fields[2][trip]
        for at in range(lengths[list_of[trip]]):
            row = {piece: cells[piece][trip][at] for piece in others}
            row |= {
                second_id_piece: pieces[id_piece][trip],
                stop_piece: stop_strings[offsets[list_of[trip]] + at],
            }
            for clock, wait in zip(clocks, waits, strict=True):
                row[clock] = spell(row[clock], time := time + wait[trip][at])
            rows.append([row[piece] for piece in range(second[1])])
    first_file = file_of(first, ([piece[trip] for piece in pieces] for trip in in_order(first_places)))
    return first_file, file_of(second, rest.reordered(rows))


def read_stream(container):
    size = varint(container)
    codec = varint(container) if size else 0
    data = container.read(varint(container) if codec else size)
    if codec == 1:
        lzma2 = {"id": lzma.FILTER_LZMA2, "dict_size": min(max(size, 2**12), 2**25)}
        data = lzma.decompress(data, lzma.FORMAT_RAW, filters=[lzma2])
    return io.BytesIO(bz2.decompress(data) if codec == 2 else data)


def decode(archive):
    """Each member's name and bytes."""
    assert archive[:5] == b"\x89TTC\x01"
    assert archive[-4:] == struct.pack("<I", zlib.crc32(archive[:-4]))
    container, known = io.BytesIO(archive[5:-4]), []
    parts = [Part([read_stream(container) for _ in range(3)], known) for _ in range(6)]
    rest = parts[0]
    sizes = [rest.number() for _ in range(rest.number())]
    names = rest.blob().split(b"\0")[:-1]
    checksums = struct.unpack(f"<{len(sizes)}I", rest.noise.read(4 * len(sizes)))
    left, bodies = list(range(len(sizes))), [None] * len(sizes)
    while left:
        member, kind = rest.pick(left), rest.number()
        if kind == 3:
            other = rest.pick(left)
            bodies[member], bodies[other] = read_timetable(*parts[:5])
        else:
            part = parts[rest.number()]
            bodies[member] = part.table() if kind == 2 else part.streams[kind + 1].read(sizes[member])
    assert [(len(body), zlib.crc32(body)) for body in bodies] == list(zip(sizes, checksums, strict=True))
    assert not any(stream.read() for part in parts for stream in part.streams)
    return {name.decode(): body for name, body in zip(names, bodies, strict=True)}
