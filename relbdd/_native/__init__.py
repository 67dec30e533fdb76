"""The compiled inner loops, in the best build that this CPU can run. `__init__.pyi` lists them."""

import os
import sys
from importlib import import_module
from importlib.util import find_spec


def _is_built() -> bool:
    return any(find_spec(f"{__name__}.{name}") for name in ("_portable", "_avx2"))


if not _is_built():
    # At the root of a checkout the sources hide the installed package, which has the binaries.
    __path__ += [os.path.join(entry, "relbdd", "_native") for entry in sys.path]
    if not _is_built():
        raise ImportError("relbdd's native module is not built. Run `pip install .` first.")

BUILD = "portable"
if not os.environ.get("RELBDD_PORTABLE") and find_spec(f"{__name__}._cpu"):
    BUILD = "avx2" if import_module(f"{__name__}._cpu").has_avx2 else BUILD

globals().update(
    (name, value)
    for name, value in vars(import_module(f"{__name__}._{BUILD}")).items()
    if not name.startswith("_")
)
