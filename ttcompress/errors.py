"""The errors that callers can catch. Each message names the place, the cause and the way out."""


class Error(Exception):
    """Anything that ttcompress reports as a one-line message."""


class UsageError(Error, ValueError):
    """The arguments are wrong, whatever the feed holds."""


class FeedError(Error):
    """A feed, archive, id map or report cannot be read."""


class LimitError(FeedError):
    """The input is past one of the stated limits."""


class OutputError(Error):
    """An output cannot be written, or failed its check."""
