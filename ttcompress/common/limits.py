"""Limits that stop a broken or hostile input early. Each lies above what national feeds need."""

from collections.abc import Mapping
from dataclasses import dataclass, fields

from ttcompress.common.errors import LimitError, UsageError


@dataclass(frozen=True)
class Limits:
    size: int = 32 * 2**30
    nesting: int = 3
    members: int = 10_000
    line: int = 2**20
    columns: int = 1_000
    runs: int = 20_000_000
    expansion: int = 2**16

    @classmethod
    def changed(cls, changes: Mapping[str, int] | None) -> "Limits":
        names = [field.name for field in fields(cls)]
        for name, value in (changes or {}).items():
            if name not in names:
                raise UsageError(f'there is no limit "{name}"; choose from {", ".join(names)}')
            if value < 1:
                raise UsageError(f"the {name} limit is {value}; it must be 1 or more")
        return cls(**(changes or {}))

    def check(self, name: str, amount: int, place: str) -> None:
        limit = getattr(self, name)
        if amount > limit:
            raise LimitError(
                f"{place}: more than {limit:,} {_UNITS[name]}, which is the limit; "
                f"if that is right, raise it with --limit {name}=N"
            )


_UNITS = {
    "size": "bytes unpacked",
    "nesting": "levels of zip nesting",
    "members": "members",
    "line": "bytes in one line",
    "columns": "columns",
    "runs": "runs from frequency rows",
    "expansion": "bytes to unpack for each byte of the archive",
}
