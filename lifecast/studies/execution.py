"""Run chunks here, in local processes or on a cluster. One whose worker dies is run again."""

import os
import threading
import time
from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, as_completed
from contextlib import suppress
from typing import Any

import psutil

from lifecast.errors import InputError
from lifecast.studies.chunk import Chunk, run_chunk
from lifecast.studies.outcomes import Outcomes
from lifecast.support import validation

_MOST_FRUITLESS_STARTS = 3
_MOST_WORKERS = 1024
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def checked_workers(workers: Any) -> Any:
    if hasattr(workers, "get_executor"):
        return workers
    if not validation.is_number(workers):
        raise InputError(
            f"workers is {validation.show(workers)}.", "Pass a number of processes or a Dask Client."
        )
    return validation.whole(workers, "workers", maximum=_MOST_WORKERS)


def finished(chunks: Mapping[int, Chunk], workers: Any) -> Iterator[tuple[int, Outcomes]]:
    """Each chunk's key and outcomes, as they come."""
    if not isinstance(workers, int):
        yield from _on_executor(chunks, workers.get_executor(pure=False))  # Dask itself reruns lost work
    elif min(workers, len(chunks)) > 1:
        yield from _in_processes(dict(chunks), workers)
    else:
        yield from ((key, run_chunk(chunk)) for key, chunk in chunks.items())


def _in_processes(left: dict[int, Chunk], workers: int) -> Iterator[tuple[int, Outcomes]]:
    from loky import ProcessPoolExecutor

    fruitless = 0
    while left:
        pool = ProcessPoolExecutor(
            min(workers, len(left)), env=_ONE_THREAD, initializer=_end_with_parent, initargs=(os.getpid(),)
        )
        try:
            for key, outcomes in _on_executor(left, pool, cancel=False):
                fruitless = 0
                del left[key]
                yield key, outcomes
        except BrokenExecutor:
            if (fruitless := fruitless + 1) > _MOST_FRUITLESS_STARTS:
                raise
        finally:
            pool.shutdown(kill_workers=bool(left))


def _end_with_parent(parent: int) -> None:
    """A parent that is killed outright cannot stop its workers, so each watches for that itself."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _on_executor(
    chunks: Mapping[int, Chunk], executor: Any, cancel: bool = True
) -> Iterator[tuple[int, Outcomes]]:
    keys = {executor.submit(run_chunk, chunk): key for key, chunk in chunks.items()}
    try:
        for future in as_completed(keys):
            yield keys.pop(future), future.result()
    finally:
        for future in keys if cancel else ():
            future.cancel()
