"""A layout pass for Qiskit, and the stage `transpile(circuit, backend, layout_method="relbdd")`."""

try:
    import qiskit.transpiler as _transpiler  # noqa: F401
except ImportError as error:
    raise ImportError('relbdd.qiskit needs Qiskit: pip install "relbdd[qiskit]"') from error

from relbdd.qiskit.layout import CheapestLayout

__all__ = ["CheapestLayout"]
