"""Run chunks here, in local processes or on a cluster. One whose worker dies is run again."""

from collections.abc import Iterator, Mapping
from concurrent.futures import BrokenExecutor, as_completed
from typing import Any

from lifecast.errors import InputError
from lifecast.studies.chunk import Chunk, run_chunk
from lifecast.studies.outcomes import Outcomes
from lifecast.support import validation

_MOST_FRUITLESS_STARTS = 3
_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def checked_workers(workers: Any) -> Any:
    if hasattr(workers, "get_executor"):
        return workers
    if not validation.is_number(workers):
        raise InputError(
            f"workers is {validation.show(workers)}.", "Pass a number of processes or a Dask Client."
        )
    return validation.whole(workers, "workers")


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
        pool = ProcessPoolExecutor(min(workers, len(left)), env=_ONE_THREAD)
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
