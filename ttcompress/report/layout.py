"""Lines and tables for a terminal. Text from a feed goes through `styled`, so it is never a control code.

This is all that the views need, and a library for it took a twentieth of a small run to load.
"""

import os
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import accumulate, zip_longest
from typing import Literal

from ttcompress.common.words import printable

Style = Literal["", "bold", "dim", "red", "green", "yellow", "blue", "magenta", "cyan"]

_CODES = {"bold": 1, "dim": 2, "red": 31, "green": 32, "yellow": 33, "blue": 34, "magenta": 35, "cyan": 36}
_STYLING = re.compile("\x1b\\[\\d+m")
_FLAG_AND_VALUE = re.compile(r"(--(?:profile|format|drop|id-map|shape-tolerance)) ")
_GAP = "  "
_NARROWEST = 8  # columns, for text that gives way


class View(list[str]):
    """Styled lines."""

    def text(self, *, colour: bool) -> str:
        text = "\n".join(self)
        return text if colour else _STYLING.sub("", text)


def styled(text: str, style: Style = "") -> str:
    return f"\x1b[{_CODES[style]}m{printable(text)}\x1b[0m" if style and text else printable(text)


def paragraph(text: str, style: Style = "") -> list[str]:
    """Wrapped between words, but not between a flag and its value."""
    joined = _FLAG_AND_VALUE.sub("\\1\0", printable(text))
    lines = textwrap.wrap(joined, _screen_width(), break_on_hyphens=False)
    return [styled(line.replace("\0", " "), style) for line in lines]


def table(
    headers: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1, total: bool = False
) -> list[str]:
    """Columns of text, which give way when the terminal is narrow, and then columns of figures."""
    cells = [[*map(printable, row), *[""] * (len(headers) - len(row))] for row in (headers, *rows)]
    widths = [max(map(_width, column)) for column in zip(*cells, strict=True)]
    for _ in range(sum(widths) + len(_GAP) * (len(widths) - 1) - _screen_width()):
        widest = max(range(text_columns), key=widths.__getitem__)
        if widths[widest] <= _NARROWEST:
            break
        widths[widest] -= 1
    lines = []
    for number, row in enumerate(cells):
        style: Style = "bold" if number == 0 or (total and number == len(cells) - 1) else ""
        for pieces in zip_longest(*map(_folded, row, widths), fillvalue=""):
            padded = (
                piece + padding if column < text_columns else padding + piece
                for column, piece in enumerate(pieces)
                for padding in [" " * (widths[column] - _width(piece))]
            )
            lines.append(styled(_GAP.join(padded).rstrip(), style))
    return lines


def spaced(sections: Iterable[Sequence[str]]) -> View:
    """With a blank line between sections. Empty ones are left out."""
    return View([line for section in sections if section for line in ("", *section)][1:])


def _screen_width() -> int:
    """A file or a pipe has no edge, unless COLUMNS gives it one."""
    has_edge = "COLUMNS" in os.environ or sys.stdout.isatty()
    return max(shutil.get_terminal_size().columns, _NARROWEST) if has_edge else sys.maxsize


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    shown = (letter for letter in text if unicodedata.category(letter) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in shown)


def _folded(text: str, width: int) -> list[str]:
    pieces = []
    while _width(text) > width:
        fits = sum(end <= width for end in accumulate(map(_width, text[: 4 * width])))
        cut = text.rfind(" ", 0, fits) + 1 or fits
        pieces.append(text[:cut])
        text = text[cut:]
    return [*pieces, text]
