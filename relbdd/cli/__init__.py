"""The `relbdd` command: it parses, calls the library, and prints."""

from relbdd.cli.program import COMMANDS, main

__all__ = ["COMMANDS", "main"]
