"""Reports as one page."""

import base64
import json
import zlib
from collections.abc import Sequence

from ttcompress.report import sentences
from ttcompress.report.model import Report
from ttcompress.report.page.rendering import render
from ttcompress.report.page.routes import route_data


def to_html(reports: Sequence[Report]) -> str:
    """A batch's page holds each feed's part deflated, and unpacks only those that are opened."""
    if len(reports) == 1:
        return render("one_feed.html", report=reports[0], packed=_packed({"routes": route_data(reports[0])}))
    parts = (
        _packed({"html": render("feed.html", report=report, in_batch=True), "routes": route_data(report)})
        for report in reports
    )
    rows = sorted(enumerate(reports, 1), key=lambda row: _urgency(row[1]))
    return render("batch.html", reports=reports, rows=rows, parts=parts)


def _urgency(report: Report) -> tuple[bool, bool, bool]:
    return report.error is None, not report.warnings, not sentences.concerns(report)


def _packed(data: object) -> str:
    return base64.b64encode(zlib.compress(json.dumps(data, separators=(",", ":")).encode())).decode()
