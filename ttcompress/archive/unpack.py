"""An archive to its members. This runs no solver, and nothing that an archive holds is executed."""

import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import partial

import pyarrow as pa

from ttcompress.archive.codecs.streams import Damaged, Source, require
from ttcompress.archive.codecs.texts import Known
from ttcompress.archive.container import Body, Part, unseal
from ttcompress.archive.models.grid import Grid
from ttcompress.archive.models.tables import read_table
from ttcompress.archive.models.timetable_reader import read_timetable
from ttcompress.common.errors import FeedError
from ttcompress.common.limits import Limits
from ttcompress.files.members import CHUNK, Member, is_contained, name_from

# The checksum catches accidents. Streams that pass it and still make no sense end up in one of these.
_NONSENSE = (LookupError, ValueError, TypeError, ArithmeticError, RecursionError, pa.ArrowException)


def unpack(data: bytes, label: str, limits: Limits) -> list[Member]:
    """Each member's text is made as it is read, and checked against its checksum at the end."""
    with _decoding(label):
        parts = unseal(data, label, limits)
        rest = parts[Part.REST]
        count = rest.scalar()
        limits.check("members", count, label)
        sizes = [rest.scalar() for _ in range(count)]
        limits.check("size", sum(sizes), label)
        names = [name_from(name) for name in rest.blob().split(b"\0")[:-1]]
        for name in names:
            if not is_contained(name):
                raise FeedError(
                    f"{label}: the member {name} points outside the target folder, so it is refused"
                )
        checksums = [int.from_bytes(rest.noise.take(4), "little") for _ in range(count)]
        for source in parts.values():
            source.most = 4 * sum(sizes)
        bodies = _read_bodies(parts, sizes)
        require(all(source.is_spent() for source in parts.values()), "a stream has bytes left over")
        return [
            Member(name, size, partial(_checked_chunks, bodies[number], size, checksum, label))
            for number, (name, size, checksum) in enumerate(zip(names, sizes, checksums, strict=True))
        ]


def _read_bodies(parts: Mapping[Part, Source], sizes: list[int]) -> dict[int, bytes | Grid]:
    rest, left = parts[Part.REST], list(range(len(sizes)))
    bodies: dict[int, bytes | Grid] = {}
    known: Known = []
    while left:
        number, body = left.pop(rest.scalar()), Body(rest.scalar())
        if body == Body.TIMETABLE:
            stop_times = left.pop(rest.scalar())
            bodies[number], bodies[stop_times] = read_timetable(parts, known)
            continue
        source = parts[Part(rest.scalar())]
        if body == Body.TABLE:
            bodies[number] = read_table(source, known)
        else:
            bodies[number] = (source.text if body == Body.TEXT else source.noise).take(sizes[number])
    return bodies


def _checked_chunks(body: bytes | Grid, size: int, checksum: int, label: str) -> Iterator[bytes]:
    with _decoding(label):
        left, crc = size, 0
        chunks = (
            body.chunks(size)
            if isinstance(body, Grid)
            else (body[at : at + CHUNK] for at in range(0, size, CHUNK))
        )
        for chunk in chunks:
            left, crc = left - len(chunk), zlib.crc32(chunk, crc)
            require(left >= 0, "a file is larger than stated")
            yield chunk
        require(not left and crc == checksum, "a file does not match its checksum")


@contextmanager
def _decoding(label: str) -> Iterator[None]:
    try:
        yield
    except (Damaged, *_NONSENSE) as error:
        if isinstance(error, MemoryError):
            raise
        cause = error if isinstance(error, Damaged) else "its contents make no sense"
        raise FeedError(
            f"{label}: the archive is damaged or cut off ({cause}); restore it from a copy"
        ) from error
