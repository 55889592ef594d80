"""Small helpers for messages."""

import re
from collections.abc import Sequence

# Control characters, bidirectional overrides, and the surrogates of undecodable file names.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """Spell out every character that a terminal would obey rather than show."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def quoted(text: str) -> str:
    """A value as a message cites it."""
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def listed(items: Sequence[str], most: int | None = None) -> str:
    """`a`, `a and b`, `a, b and c`; past `most` items, `a, b and 7 more`."""
    if most is not None and len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def byte_size(size: float) -> str:
    if size < 1000:
        return f"{size:.0f} B"
    for unit in ("kB", "MB"):
        size /= 1000
        if size < 999.95:
            return f"{size:.1f} {unit}"
    return f"{size / 1000:.1f} GB"


def change(before: int, after: int) -> str:
    """How a figure moved: `3.2x less`, `4% less`, `same` or `12% more`."""
    if before == after:
        return "same"
    if not before or not after:
        return ""
    if before >= 1.5 * after:
        return f"{before / after:.1f}x less"
    share = abs(after - before) / before
    amount = f"{share:.0%}" if share >= 0.01 else "<1%"
    return f"{amount} {'less' if after < before else 'more'}"
