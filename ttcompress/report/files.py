"""Save reports in the form that a file's name asks for."""

from collections.abc import Sequence
from pathlib import Path

from ttcompress.files.atomic import publishing
from ttcompress.report.json_view import to_json
from ttcompress.report.model import Report
from ttcompress.report.tables import TABLE_EXTENSIONS, summary, write_table

REPORT_EXTENSIONS = (".json", ".html", *TABLE_EXTENSIONS)


def save_reports(reports: Sequence[Report], path: Path) -> None:
    extension = path.suffix.lower()
    if extension in TABLE_EXTENSIONS:
        write_table(summary(reports, for_spreadsheets=extension == ".csv"), path)
        return
    if extension == ".html":
        from ttcompress.report.html_view import to_html

        text = to_html(reports)
    else:
        text = to_json(reports)
    with publishing(path) as draft:
        draft.write_bytes(text.encode())
