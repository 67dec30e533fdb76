"""How far the work is, told to a callback or shown as a bar on standard error.

A bar shows only during long work, and leaves nothing behind.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeAlias

Progress: TypeAlias = bool | Callable[[str, float], object]

_DELAY_SECONDS = 0.5


class Stage:
    """What is being done and who wants to know. Apart from `Budget`, to avoid a reference cycle."""

    def __init__(self, progress: Progress) -> None:
        self.name = "preparing the problem"
        self.advice = ""
        self.progress = progress
        self.bar: Any = None

    def __call__(self, fraction: float) -> None:
        if callable(self.progress):
            self.progress(self.name, fraction)
            return
        if not self.progress:
            return
        if self.bar is None:
            layout = "{desc} {percentage:5.1f}%|{bar}| {elapsed}"
            self.bar = open_bar(total=1.0, miniters=0, bar_format=layout)
        self.bar.set_description_str(self.name, refresh=False)
        self.bar.update(min(fraction, 1.0) - self.bar.n)

    def close(self) -> None:
        if self.bar is not None:
            close_bar(self.bar)
            self.bar = None


def open_bar(**options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(leave=False, delay=_DELAY_SECONDS, **options)


def close_bar(bar: Any) -> None:
    bar.close()
    # Ctrl-C can come between tqdm's writing a line and noting how much there is to erase.
    if not bar.ncols or bar.format_dict["elapsed"] < _DELAY_SECONDS:
        return
    print("\r" + " " * bar.ncols, end="\r", file=bar.fp, flush=True)
