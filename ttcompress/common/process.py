"""Settings for a process that is ours alone: the command, or one of its workers. The API changes none."""

import gc
import os

from ttcompress.common.stopping import stop_on_signals


def prepare_process(grace_seconds: float = 0.8) -> None:
    # Nothing here multiplies large matrices, and starting the threads for it takes time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # With one allocator, NumPy reuses what Arrow has freed.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # The solvers make many small objects and no cycles, so frequent collection only costs time.
    gc.set_threshold(100_000)
    stop_on_signals(grace_seconds)
