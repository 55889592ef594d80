"""Reports as Rich renderables. Text from a feed goes through `plain`, so it is never markup or control."""

from collections.abc import Iterable, Iterator, Sequence

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ttcompress.common.words import byte_size, change, printable
from ttcompress.report import sentences
from ttcompress.report.model import Report, Size
from ttcompress.report.schedule import Proof

_TOP_ROUTES = 5


def plain(text: str, style: str = "") -> Text:
    return Text(printable(text), style)


def table(headers: Sequence[str], rows: Iterable[Sequence[str]], *, text_columns: int = 1) -> Table:
    """Columns of text, which give way when the terminal is narrow, and then columns of figures."""
    grid = Table(box=None, pad_edge=False, header_style="bold")
    for number, header in enumerate(headers):
        is_text = number < text_columns
        grid.add_column(header, justify="left" if is_text else "right", no_wrap=not is_text, overflow="fold")
    for row in rows:
        grid.add_row(*map(plain, row))
    return grid


def feed_view(report: Report) -> RenderableType:
    if report.error is not None:
        return plain(f"{report.name} failed: {report.error}", "red")
    heading = Group(
        plain(f"{report.source} -> {report.output}", "bold"), plain(sentences.guarantee(report), "green")
    )
    figures = sentences.figures(report.before, report.after)
    is_archive = report.options.format == "ttc"
    sections: list[RenderableType] = [
        heading,
        table(("", "Before", "After", ""), figures[:1] if is_archive else figures),
    ]
    sections += _archive_sections(report) if is_archive else _folding_sections(report)
    closing = sentences.proof_status(report.proof) + (
        [sentences.lost_ids(report)] if report.folded_trips else []
    )
    return _spaced([*sections, Group(*map(plain, closing))])


def batch_view(reports: Sequence[Report]) -> RenderableType:
    def row(name: str, before: Size, after: Size, proof: Proof) -> list[str]:
        proved = sentences.proved_share(proof)
        ratio = f"{before.bytes / after.bytes:.1f}x" if after.bytes else "-"
        return [
            name,
            byte_size(before.bytes),
            byte_size(after.bytes),
            ratio,
            f"{before.rows:,}",
            f"{after.rows:,}",
            proved,
        ]

    rows = [
        [each.name, "failed"] if each.error else row(each.name, each.before, each.after, each.proof)
        for each in reports
    ]
    grid = table(("Feed", "Bytes in", "out", "Ratio", "Rows in", "out", "Proved"), rows)
    grid.add_row(*map(plain, row("Total", *sentences.totals(reports))), style="bold")
    closing = [feed_view(report) for report in reports if report.error is not None]
    closing.append(plain(sentences.outcome(reports) + "."))
    if dropped := sorted({column for report in reports for column in report.options.drop}):
        closing.append(plain(f"--drop lost {', '.join(dropped)} for good."))
    if any(report.folded_trips for report in reports):
        closing.append(plain("Folded trips lose their ids; --id-map FILE records them."))
    return _spaced([grid, Group(*closing)])


def _folding_sections(report: Report) -> Iterator[RenderableType]:
    if routes := [route for route in report.route_savings if route.rows_saved > 0][:_TOP_ROUTES]:
        rows = (
            (
                each.name,
                f"{each.rows_before:,}",
                f"{each.rows_after:,}",
                change(each.rows_before, each.rows_after),
            )
            for each in routes
        )
        yield table(("Routes that saved most", "Rows", "After", ""), rows)
    if report.unfolded:
        yield table(
            ("Why trips stayed unfolded", "Trips"), ((why, f"{n:,}") for why, n in report.unfolded.items())
        )
    if report.hints:
        yield Group(*(plain(sentences.hint(report, hint), "cyan") for hint in report.hints))


def _archive_sections(report: Report) -> Iterator[RenderableType]:
    total = report.after.bytes or 1
    rows = ((part, f"{size:,}", f"{size / total:.0%}") for part, size in report.archive_parts.items())
    yield table(("Part", "Bytes", ""), rows)
    if report.stored_plain:
        yield plain(sentences.stored_plain(report))


def _spaced(sections: Sequence[RenderableType]) -> RenderableType:
    return Group(*[part for section in sections for part in (Text(), section)][1:])
