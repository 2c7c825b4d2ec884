"""A one-line progress display on standard error, which leaves nothing behind."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


def is_interactive() -> bool:
    """Whether a person is watching: a terminal, or a notebook's kernel."""
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def stage(label: str, shown: bool, steps: int | None = None) -> Iterator[Callable[[int], object]]:
    """Show `label` while the block runs. The block reports finished steps, or 0 to tick the clock."""
    if not shown:
        yield lambda done: None
        return
    from tqdm import tqdm

    layout = None if steps else "{desc} [{elapsed}]"
    with tqdm(desc=label, total=steps, leave=False, bar_format=layout, miniters=0) as bar:
        yield bar.update
