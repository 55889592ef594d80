"""`ttcompress.verify`."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ttcompress.common.limits import Limits
from ttcompress.common.options import Options
from ttcompress.compare.comparison import Comparison, Side, compare
from ttcompress.pipeline.arguments import AnyPath, column_names, path_text
from ttcompress.pipeline.feeds import open_feed


def verify(
    first: AnyPath,
    second: AnyPath,
    *,
    drop: Iterable[str] = (),
    encoding: str | None = None,
    limits: Mapping[str, int] | None = None,
    base: AnyPath | None = None,
) -> Comparison:
    """Whether two feeds run the same service, apart from the columns in `drop`. The result is true if so."""
    options = Options(
        drop=column_names(drop), encoding=encoding, limits=Limits.changed(limits), base=path_text(base)
    )
    with ExitStack() as stack:
        feeds = [open_feed(Path(path), options, stack) for path in (first, second)]
        for feed in feeds:
            feed.check_columns()
        comparison = compare(*map(Side, feeds))
        guesses = [f"{feed.label}: {warning}" for feed in feeds for warning in feed.encoding_warnings()]
        return replace(comparison, warnings=tuple(guesses))
