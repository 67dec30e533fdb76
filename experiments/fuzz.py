"""Coverage-guided fuzzing of the readers: any exception but a `relbdd.Error` is a finding."""

from __future__ import annotations

import argparse
import importlib
import json
import os
import pkgutil
import random
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

Target = tuple[list[bytes], Callable[[bytes], object]]  # The seeds, and what to do with an input.


def _targets(path: Path, damage: Any) -> dict[str, Target]:
    import relbdd
    from relbdd.formats.registry import FORMATS, WRITTEN
    from relbdd.formats.writing import write_graph
    from relbdd.runtime.budget import Budget

    formats = [*FORMATS, None]

    def holding(data: bytes) -> Path:
        path.write_bytes(data)
        return path

    def graph(data: bytes) -> None:
        """The first byte chooses the format."""
        with Budget(timeout=5, max_memory=1 << 28):
            repr(relbdd.read_graph(holding(data[1:]), formats[sum(data[:1]) % len(formats)]))

    def relation(data: bytes) -> None:
        """Few changes of bytes leave JSON, so most inputs also seed a change of its structure."""
        header, _, arrays = data.partition(b"\n")
        if (rng := random.Random(data)).random() < 0.5:
            with suppress(ValueError, RecursionError):
                header = json.dumps(damage.altered(rng, json.loads(header))).encode()
        damage.query_relation(holding(damage.sealed(header, arrays)))

    def checkpoint(data: bytes) -> None:
        with suppress(ValueError, LookupError, TypeError, RecursionError):
            data = damage.checkpoint_of(json.loads(data)["state"])
        damage.resume(holding(data))

    graphs = [b"\x04a b {'w': 1}\nb c {}\n"]
    sample = b"graph [ node [id 0 label 4] node [id 1 label 5] edge [source 0 target 1 weight 2] ]"
    for source in (relbdd.read_graph("cycle:4"), relbdd.read_graph(holding(sample))):
        for name in WRITTEN:
            write_graph(source, path, name)
            graphs += [bytes([formats.index(each)]) + path.read_bytes() for each in (name, None)]
    graphs += [bytes([formats.index(name)]) + data for name, data in damage.GRAPHS]
    return {
        "graphs": (graphs, graph),
        "relation": ([b"\n".join(damage.unsealed(p.read_bytes())) for p in damage.SAVED], relation),
        "costs": (damage.COSTS, lambda data: damage.read_both_costs(holding(data))),
        "checkpoint": ([damage.checkpoint_of(damage.STATE)], checkpoint),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("target", choices=["graphs", "relation", "costs", "checkpoint"])
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    warnings.simplefilter("ignore")
    atheris = importlib.import_module("atheris")
    with atheris.instrument_imports(include=["relbdd"]):
        from relbdd import Error, formats

        for module in pkgutil.iter_modules(formats.__path__, "relbdd.formats."):
            importlib.import_module(module.name)
        importlib.import_module("relbdd.relation.storage")
        damage = importlib.import_module("tests.damage")
    folder = tempfile.TemporaryDirectory()
    seeds, run = _targets(Path(folder.name, "input"), damage)[options.target]
    (corpus := Path(folder.name, "corpus")).mkdir()
    for number, seed in enumerate(seeds):
        (corpus / str(number)).write_bytes(seed)
    findings: set[str] = set()
    executions, deadline = 0, time.monotonic() + options.seconds

    def execute(data: bytes) -> None:
        nonlocal executions
        executions += 1
        try:
            run(data)
        except Error:
            pass
        except Exception as error:
            if (place := "".join(traceback.format_tb(error.__traceback__)[-3:])) not in findings:
                findings.add(place)
                print(f"{place}{error!r} from {data!r}\n", flush=True)
        if time.monotonic() > deadline:
            print(f"{executions:,} executions, {len(findings)} findings", flush=True)
            folder.cleanup()
            os._exit(bool(findings))  # libFuzzer never returns.

    atheris.Setup([sys.argv[0], str(corpus), "-verbosity=0", "-timeout=20"], execute)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
