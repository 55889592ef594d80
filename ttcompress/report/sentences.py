"""What the terminal and the page both say."""

from collections.abc import Sequence

from ttcompress.common.words import byte_size, change, count
from ttcompress.report.model import DropHint, Report, Size
from ttcompress.report.schedule import Proof


def figures(before: Size, after: Size) -> list[tuple[str, str, str, str]]:
    """Each figure's name, its two values and its change."""
    return [
        ("Bytes", byte_size(before.bytes), byte_size(after.bytes), change(before.bytes, after.bytes)),
        ("Trips", f"{before.trips:,}", f"{after.trips:,}", change(before.trips, after.trips)),
        ("Rows", f"{before.rows:,}", f"{after.rows:,}", change(before.rows, after.rows)),
    ]


def guarantee(report: Report) -> str:
    if report.options.format == "ttc":
        return "Checked: every file comes back byte for byte."
    if report.options.drop:
        return (
            f"Checked: the same service, except that --drop lost {', '.join(report.options.drop)} for good."
        )
    return "Checked: the output runs the same service as the input."


def proof_status(proof: Proof) -> list[str]:
    if not proof.sets:
        return ["No pattern has three or more departures, so there was nothing to solve."]
    lines = [f"{proof.optimal:,} of {count(proof.sets, 'departure set')} proved optimal"]
    methods = ", ".join(f"{number:,} by {method}" for method, number in proof.optimal_by_method.items())
    lines[0] += f": {methods}." if methods else "."
    if gap := proof.progressions - proof.lower_bound:
        lines.append(f"At most {gap:,} of {count(proof.progressions, 'progression')} could still be saved.")
    return lines


def proved_share(proof: Proof) -> str:
    """Rounded down, so that 100% means all."""
    return f"{proof.optimal * 1000 // proof.sets / 10:g}%" if proof.sets else "-"


def stored_plain(report: Report) -> str:
    return f"No model fits, so stored as plain compressed bytes: {', '.join(report.stored_plain)}"


def hint(report: Report, hint: DropHint) -> str:
    return f"{hint.flags} would take {report.after.rows:,} rows to {hint.rows:,} or fewer."


def lost_ids(report: Report) -> str:
    return f"Folded trips ({report.folded_trips:,}) lose their ids; --id-map FILE records them."


def totals(reports: Sequence[Report]) -> tuple[Size, Size, Proof]:
    """Of the feeds that did not fail."""
    before = sum((report.before for report in reports), Size())
    after = sum((report.after for report in reports), Size())
    return before, after, sum((report.proof for report in reports), Proof())


def outcome(reports: Sequence[Report]) -> str:
    failed = sum(report.error is not None for report in reports)
    return f"{count(len(reports) - failed, 'feed')} compressed and checked" + (
        f", {failed:,} failed" if failed else ""
    )
