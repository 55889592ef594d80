"""The fastest Deflate code that is installed. Where ISA-L or libdeflate has no wheel, zlib stands in."""

import zlib
from typing import Any

try:
    from isal import igzip_lib, isal_zlib
except ImportError:
    igzip_lib = isal_zlib = None  # type: ignore[assignment]
try:
    import deflate
except ImportError:
    deflate = None

INFLATE_ERRORS: tuple[Any, ...] = (zlib.error, igzip_lib.IsalError) if igzip_lib else (zlib.error,)


def crc32(data: bytes, start: int) -> int:
    return (isal_zlib or zlib).crc32(data, start)


def inflater() -> "igzip_lib.IgzipDecompressor | _ZlibInflater":
    """ISA-L inflates about three times as fast as zlib."""
    return igzip_lib.IgzipDecompressor() if igzip_lib else _ZlibInflater()


def has_libdeflate() -> bool:
    return deflate is not None


def deflated(data: bytes, level: int) -> bytes:
    """`level` is libdeflate's, from 1 to 12."""
    if deflate:
        return deflate.deflate_compress(data, level)
    return zlib.compress(data, min(level, zlib.Z_BEST_COMPRESSION), wbits=-15)


class _ZlibInflater:
    """zlib's inflater, made to keep the input that it has not used, as other decompressors do."""

    def __init__(self) -> None:
        self._zlib = zlib.decompressobj(wbits=-15)
        self.needs_input = True

    @property
    def eof(self) -> bool:
        return self._zlib.eof

    def decompress(self, data: bytes, max_length: int) -> bytes:
        plain = self._zlib.decompress(self._zlib.unconsumed_tail + data, max_length)
        self.needs_input = len(plain) < max_length
        return plain
