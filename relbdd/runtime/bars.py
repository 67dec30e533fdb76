"""Progress bars on standard error, which show only during long work and leave nothing behind."""

from __future__ import annotations

from typing import Any

_DELAY_SECONDS = 0.5


def open_bar(**options: Any) -> Any:
    from tqdm import tqdm

    return tqdm(leave=False, delay=_DELAY_SECONDS, **options)


def close_bar(bar: Any) -> None:
    bar.close()
    # Ctrl-C can come between tqdm's writing a line and noting how much there is to erase.
    if not bar.ncols or bar.format_dict["elapsed"] < _DELAY_SECONDS:
        return
    print("\r" + " " * bar.ncols, end="\r", file=bar.fp, flush=True)
