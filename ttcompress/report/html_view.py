"""Reports as one HTML page that needs no network."""

from collections.abc import Sequence
from typing import Any

import jinja2

from ttcompress.common import words
from ttcompress.report import sentences
from ttcompress.report.model import Report


def to_html(reports: Sequence[Report]) -> str:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("ttcompress.report", "page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: words.printable(value) if type(value) is str else value,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {"byte_size": words.byte_size, "number": "{:,}".format}
    template = environment.get_template("report.html")
    return template.render(reports=reports, say=sentences, change=words.change, routes_of=_routes)


def _routes(report: Report) -> list[dict[str, Any]]:
    """What the page's script draws. A day is {direction: [start, headway, length, start, ...]}."""
    days: dict[str, dict[str, dict[str, list[int]]]] = {}
    if report.schedule_table is not None:
        names = ("route_id", "service_id", "direction_id", "start", "headway", "length")
        columns = (report.schedule_table[name].to_pylist() for name in names)
        for route, service, direction, *progression in zip(*columns, strict=True):
            days.setdefault(route, {}).setdefault(service, {}).setdefault(direction, []).extend(progression)
    return [
        {
            "name": words.printable(route.name),
            "rows": [route.rows_before, route.rows_after],
            "trips": [route.trips_before, route.trips_after],
            "sets": [route.sets, route.sets_optimal],
            # Pairs rather than objects, since a feed may name a service `__proto__`.
            "days": [
                [words.printable(service), sorted(directions.items())]
                for service, directions in days.get(route.route_id, {}).items()
            ],
        }
        for route in report.route_savings
    ]
