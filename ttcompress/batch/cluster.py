"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from ttcompress.common.errors import Error, UsageError

_CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError(
            '--scheduler needs the extra ttcompress[dask]; in a clone, run pip install ".[dask]"'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise Error(f"--scheduler {address}: no Dask scheduler answers there ({error})") from None
    with client:
        # Not pure: a job writes files, so an equal one must run again.
        yield client.get_executor(pure=False)
