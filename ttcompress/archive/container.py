"""The outside of an archive: magic number, version, compressed streams and checksum."""

import bz2
import lzma
import zlib
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from enum import IntEnum

from ttcompress.archive.codecs.streams import Coded, Cursor, Damaged, Source, require, scalars, sequence
from ttcompress.common.errors import FeedError
from ttcompress.common.limits import Limits

MAGIC = b"\x89TTC"
VERSION = 1

_STORED, _LZMA2, _BZIP2 = range(3)
_LARGEST_DICTIONARY = 2**25
_TRY_EVERYTHING = 2**16  # streams up to this size are cheap to compress in every way


class Part(IntEnum):
    REST = 0
    DEPARTURES = 1
    PATTERNS = 2
    PROFILES = 3
    TRIP_VALUES = 4
    SHAPES = 5


class Body(IntEnum):
    """How a member is stored."""

    TEXT = 0
    NOISE = 1
    TABLE = 2
    TIMETABLE = 3


def seal(parts: Mapping[Part, Sequence[Coded]]) -> tuple[bytes, dict[Part, int]]:
    """The archive, and the bytes that each part takes in it."""
    joined = [sequence(*parts.get(part, ())) for part in Part]
    with ThreadPoolExecutor(2) as threads:
        pending = [[threads.submit(_compressed, stream) for stream in coded[:2]] for coded in joined]
        bodies = [
            b"".join([*(stream.result() for stream in streams), _framed(coded.noise, _STORED, coded.noise)])
            for streams, coded in zip(pending, joined, strict=True)
        ]
    data = b"".join([MAGIC, bytes([VERSION]), *bodies])
    data += zlib.crc32(data).to_bytes(4, "little")
    sizes = dict(zip(Part, map(len, bodies), strict=True))
    sizes[Part.REST] += len(data) - sum(sizes.values())
    return data, sizes


def unseal(data: bytes, label: str, limits: Limits) -> dict[Part, Source]:
    if not data.startswith(MAGIC):
        raise FeedError(f"{label}: not a ttcompress archive, or a damaged one")
    cursor = Cursor(data[:-4])
    cursor.take(len(MAGIC))
    if (version := cursor.take(1)[0]) > VERSION:
        raise FeedError(
            f"{label}: has format version {version}, newer than this release reads; "
            "upgrade ttcompress (or the file is damaged)"
        )
    require(version and zlib.crc32(cursor.data) == int.from_bytes(data[-4:], "little"), "wrong checksum")

    streams, total = [], 0
    for _ in range(3 * len(Part)):
        total += (size := cursor.scalar())
        limits.check("size", total, label)
        streams.append(_expanded(cursor, size) if size else b"")
    require(cursor.position == len(cursor.data), "bytes follow the last stream")
    return {part: Source(*streams[3 * part : 3 * part + 3]) for part in Part}


def _compressed(stream: bytes) -> bytes:
    def with_lzma(context_bits: int) -> tuple[int, bytes]:
        tuning = {"preset": 6, "lc": context_bits, "pb": 0, "nice_len": 273, "depth": 48}
        return _LZMA2, lzma.compress(stream, lzma.FORMAT_RAW, filters=[_lzma2(len(stream)) | tuning])

    if not stream:
        return _framed(stream, _STORED, stream)
    ways = [(_STORED, stream), with_lzma(2)]
    if len(stream) <= _TRY_EVERYTHING:
        ways += [with_lzma(0), with_lzma(4)]
    if len(stream) <= 64 * _TRY_EVERYTHING:
        ways.append((_BZIP2, bz2.compress(stream)))
    return _framed(stream, *min(ways, key=lambda way: len(way[1])))


def _framed(stream: bytes, codec: int, body: bytes) -> bytes:
    if not stream:
        return b"\0"
    return scalars(len(stream), codec, *([] if codec == _STORED else [len(body)])).numbers + body


def _expanded(cursor: Cursor, size: int) -> bytes:
    codec = cursor.scalar()
    if codec == _STORED:
        return cursor.take(size)
    require(codec in (_LZMA2, _BZIP2), "unknown compressor")
    expander = (
        lzma.LZMADecompressor(lzma.FORMAT_RAW, filters=[_lzma2(size)])
        if codec == _LZMA2
        else bz2.BZ2Decompressor()
    )
    try:
        stream = expander.decompress(cursor.take(cursor.scalar()), size + 1)
    except (lzma.LZMAError, OSError):
        raise Damaged("a stream cannot be decompressed") from None
    require(len(stream) == size, "a stream has the wrong size")
    return stream


def _lzma2(size: int) -> dict[str, int]:
    return {"id": lzma.FILTER_LZMA2, "dict_size": min(max(size, 4096), _LARGEST_DICTIONARY)}
