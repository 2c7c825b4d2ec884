"""A one-line progress display on standard error, which leaves nothing behind."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def is_interactive() -> bool:
    """Whether a person is watching: a terminal, or a notebook's kernel."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def stage(
    label: str, shown: bool, steps: int | None = None, delay: float = 0
) -> Iterator[Callable[[int], object]]:
    """Show `label` while the block runs, after a `delay` in seconds. The block reports finished steps."""
    if not shown:
        yield lambda done: None
        return
    from tqdm import tqdm

    layout, finished = None if steps else "{desc} [{elapsed}]", threading.Event()
    with tqdm(desc=label, total=steps, leave=False, bar_format=layout, miniters=0, delay=delay) as bar:

        def keep_time() -> None:
            while not finished.wait(0.5):
                bar.update(0)

        clock = threading.Thread(target=keep_time, daemon=True)
        clock.start()
        try:
            yield bar.update
        finally:
            finished.set()
            clock.join()
