"""Keep the peak of memory low."""

import pyarrow as pa


def release_memory() -> None:
    """Give back what a large step has freed, which would otherwise stay with the thread that used it."""
    for pool in (pa.default_memory_pool(), pa.system_memory_pool()):
        pool.release_unused()
