"""Reports as JSON, and back. docs/reports.md specifies the format."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields, is_dataclass, replace
from pathlib import Path
from types import UnionType
from typing import Any, Literal, get_args, get_origin, get_type_hints

import pyarrow as pa

from ttcompress.common.errors import FeedError
from ttcompress.report.model import Report
from ttcompress.report.schedule import SCHEDULE_SCHEMA

FORMAT = "ttcompress-report"
VERSION = 1


def to_json(reports: Sequence[Report]) -> str:
    return (
        json.dumps({"format": FORMAT, "version": VERSION, "feeds": [as_dict(each) for each in reports]})
        + "\n"
    )


def as_dict(report: Report) -> dict[str, Any]:
    data = {"status": report.status, **asdict(replace(report, schedule_table=None))}
    data["routes"] = data.pop("route_savings")
    del data["schedule_table"]
    data["schedule"] = report.schedule_table.to_pydict() if report.schedule_table is not None else None
    return data


def from_dict(data: dict[str, Any]) -> Report:
    """Raises ValueError, TypeError or KeyError if `data` is no report."""
    schedule = data["schedule"] and pa.Table.from_pydict(data["schedule"], SCHEDULE_SCHEMA)
    if data["schedule"] and any(column.null_count for column in schedule.columns):
        raise ValueError("the schedule has gaps")
    report: Report = _typed(Report, data | {"route_savings": data["routes"], "schedule_table": None})
    return replace(report, schedule_table=schedule if data["schedule"] else None)


def load_reports(path: Path) -> list[Report]:
    try:
        document = json.loads(path.read_bytes())
        if document["format"] != FORMAT:
            raise ValueError("another format")
        if document["version"] > VERSION:
            raise FeedError(
                f"{path}: has report version {document['version']}; upgrade ttcompress to read it"
            )
        return [from_dict(feed) for feed in document["feeds"]]
    except OSError as error:
        raise FeedError(f"{path}: cannot be read ({error.strerror})") from None
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        raise FeedError(f"{path}: not a ttcompress JSON report, or a damaged one") from None


def _typed(kind: Any, value: Any) -> Any:
    """`value` as an instance of `kind`, checked all the way down."""
    origin, arguments = get_origin(kind), get_args(kind)
    if origin is UnionType:
        return None if value is None else _typed(arguments[0], value)
    if origin is Literal:
        return _typed(str, value)
    if origin in (list, tuple):
        return origin(_typed(arguments[0], item) for item in _typed(list, value))
    if origin is dict:
        return {key: _typed(arguments[1], item) for key, item in _typed(dict, value).items()}
    if isinstance(kind, type) and is_dataclass(kind):
        kinds = get_type_hints(kind)
        # A field that an earlier release did not write keeps its default.
        present = [field.name for field in fields(kind) if field.name in _typed(dict, value)]
        return kind(**{name: _typed(kinds[name], value[name]) for name in present})
    if not isinstance(value, kind):
        raise TypeError(f"expected {kind.__name__}")
    return value
