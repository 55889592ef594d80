"""The files inside a zip or a folder, as they are: every name and every byte."""

import copy
import lzma
import os
import re
import struct
import zipfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import IO, cast

from isal import igzip_lib, isal_zlib

from ttcompress.common.errors import FeedError
from ttcompress.common.limits import Limits

CHUNK = 2 * 2**20
UTF8_NAME = 0x800

_ENCRYPTED = 0x1
_DEFLATE64 = 9
# What zipfile and its decompressors raise on damaged input.
_DAMAGE = (
    *(zipfile.BadZipFile, cast(type[Exception], igzip_lib.IsalError), lzma.LZMAError, struct.error),
    *(EOFError, OSError, ValueError, OverflowError, NotImplementedError),
)

Chunks = Callable[[], Iterator[bytes]]


@dataclass(frozen=True)
class Deflated:
    """A member as its zip stores it, which another zip can take without recompressing."""

    size: int
    chunks: Chunks


@dataclass(frozen=True)
class Member:
    name: str
    """Its path in the container. A folder's ends in a slash."""
    size: int
    chunks: Chunks
    deflated: Deflated | None = None
    zipped_size: int | None = None

    @property
    def stored_size(self) -> int:
        """The bytes that it takes in its container."""
        return self.size if self.zipped_size is None else self.zipped_size

    def read(self) -> bytes:
        return b"".join(self.chunks())

    def same_bytes(self, other: "Member") -> bool:
        if self.size != other.size:
            return False
        theirs, pending = other.chunks(), b""
        for chunk in self.chunks():
            while len(pending) < len(chunk) and (more := next(theirs, None)) is not None:
                pending += more
            if not pending.startswith(chunk):
                return False
            pending = pending[len(chunk) :]
        # Reading to the end is what makes a container check its checksum.
        return not pending and not any(theirs)


def open_members(path: Path, limits: Limits, stack: ExitStack) -> list[Member]:
    """The members of a zip or folder. They can be read until `stack` closes."""
    try:
        if path.is_dir():
            return within_limits(_folder_members(path), str(path), limits)
        return zip_members(stack.enter_context(path.open("rb")), str(path), limits)
    except FileNotFoundError:
        raise FeedError(f"{path}: no such file or folder") from None
    except OSError as error:
        raise FeedError(f"{error.filename or path}: cannot be read ({error.strerror})") from None


def zip_members(file: IO[bytes], label: str, limits: Limits) -> list[Member]:
    try:
        archive = zipfile.ZipFile(file)
    except _DAMAGE:
        raise FeedError(f"{label}: not a zip, or a damaged or cut-off one; fetch it again") from None
    return within_limits((_zip_member(archive, info, label) for info in archive.infolist()), label, limits)


def file_member(path: Path, name: str) -> Member:
    return Member(name, path.stat().st_size, partial(_file_chunks, path))


def within_limits(members: Iterable[Member], label: str, limits: Limits) -> list[Member]:
    accepted, size = [], 0
    for member in members:
        accepted.append(member)
        size += member.size
        limits.check("members", len(accepted), label)
        limits.check("size", size, label)
    return accepted


def is_contained(name: str) -> bool:
    """Whether a member of this name stays inside the folder that it is unpacked to, on any system."""
    escapes = ".." in re.split(r"[/\\]", name) or re.match(r"[/\\]|[A-Za-z]:", name)
    return bool(name) and "\0" not in name and not escapes


def name_bytes(name: str) -> bytes:
    return name.encode(errors="surrogateescape")


def name_from(raw: bytes) -> str:
    """A name keeps its bytes even where they are not UTF-8."""
    return raw.decode(errors="surrogateescape")


def _folder_members(root: Path) -> Iterator[Member]:
    def fail(error: OSError) -> None:
        raise error

    for folder, subfolders, files in os.walk(root, onerror=fail):
        subfolders.sort()
        if not subfolders and not files and Path(folder) != root:
            yield Member(Path(folder).relative_to(root).as_posix() + "/", 0, lambda: iter(()))
        for path in sorted(Path(folder, name) for name in files):
            if path.is_file():
                yield file_member(path, path.relative_to(root).as_posix())


def _file_chunks(path: Path) -> Iterator[bytes]:
    try:
        with path.open("rb") as file:
            while chunk := file.read(CHUNK):
                yield chunk
    except OSError as error:
        raise FeedError(f"{path}: cannot be read ({error.strerror})") from None


def _zip_member(archive: zipfile.ZipFile, info: zipfile.ZipInfo, label: str) -> Member:
    name = info.filename if info.flag_bits & UTF8_NAME else name_from(info.orig_filename.encode("cp437"))
    if info.flag_bits & _ENCRYPTED:
        raise FeedError(f"{label}: {name} is encrypted; unzip it with its password and give the folder")

    def guarded(read: Callable[[zipfile.ZipFile, zipfile.ZipInfo], Iterator[bytes]], size: int) -> Chunks:
        def chunks() -> Iterator[bytes]:
            try:
                left = size
                for chunk in read(archive, info):
                    left -= len(chunk)
                    if left < 0:
                        break
                    yield chunk
                if left:
                    raise ValueError("its size is not the stated one")
            except _DAMAGE as error:
                cause = str(error) or "it ends early"
                raise FeedError(
                    f"{label}: {name} cannot be unzipped ({cause}); fetch the zip again"
                ) from None

        return chunks

    read = {zipfile.ZIP_DEFLATED: _inflate, _DEFLATE64: _inflate64}.get(info.compress_type, _unzipped)
    deflated = None
    if info.compress_type == zipfile.ZIP_DEFLATED:
        deflated = Deflated(info.compress_size, guarded(_as_stored, info.compress_size))
    return Member(name, info.file_size, guarded(read, info.file_size), deflated, info.compress_size)


def _unzipped(archive: zipfile.ZipFile, info: zipfile.ZipInfo, chunk_size: int = CHUNK) -> Iterator[bytes]:
    with archive.open(info) as file:
        while chunk := file.read(chunk_size):
            yield chunk


def _as_stored(archive: zipfile.ZipFile, info: zipfile.ZipInfo, chunk_size: int = CHUNK) -> Iterator[bytes]:
    """zipfile hands over the compressed bytes when told that they are plain and have no checksum."""
    stored = copy.copy(info)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, info.compress_size
    del stored.CRC
    return _unzipped(archive, stored, chunk_size)


def _inflate(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    """ISA-L inflates about three times as fast as zipfile's zlib."""

    def pieces() -> Iterator[bytes]:
        inflater = igzip_lib.IgzipDecompressor()
        for piece in _as_stored(archive, info):
            while not inflater.eof and (piece or not inflater.needs_input):
                yield inflater.decompress(piece, CHUNK)
                piece = b""

    return _checked_chunks(pieces(), info.CRC)


def _inflate64(archive: zipfile.ZipFile, info: zipfile.ZipInfo) -> Iterator[bytes]:
    import inflate64

    # inflate64 cannot cap its output, so it is fed little at a time.
    return _checked_chunks(map(inflate64.Inflater().inflate, _as_stored(archive, info, 2048)), info.CRC)


def _checked_chunks(pieces: Iterable[bytes], expected_crc: int) -> Iterator[bytes]:
    """Small pieces are joined, as a reader expects a whole header in the first chunk."""
    pending: list[bytes] = []
    size = crc = 0
    for piece in pieces:
        pending.append(piece)
        size, crc = size + len(piece), isal_zlib.crc32(piece, crc)
        if size >= CHUNK:
            yield b"".join(pending)
            pending, size = [], 0
    if crc != expected_crc:
        raise ValueError("bad checksum")
    if size:
        yield b"".join(pending)
