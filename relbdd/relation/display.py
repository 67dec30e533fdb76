"""How a relation looks at the prompt and in a notebook."""

from __future__ import annotations

from collections.abc import Sequence

from relbdd.bdd.space import Diagram
from relbdd.graphs.numbered import Node

_ROWS, _COLUMNS, _LONGEST_NAME, _MOST_DIGITS = 5, 20, 60, 40
_MORE = "&hellip;"


def _first(diagram: Diagram, most: int) -> list[dict[Node, Node]]:
    run = min(most, diagram.table.count())
    return list(diagram.space.mappings(diagram.table, [0], run)) if run else []


def as_text(diagram: Diagram) -> str:
    total = diagram.table.count()
    figure = f"{total:,}" if total < 10**60 else f"about 2^{total.bit_length() - 1}"
    shown = [str(mapping) for mapping in _first(diagram, 3)] + ["..."] * (total > 3)
    lines = "".join(f"\n  {line if len(line) <= 96 else line[:92] + ' ...'}" for line in shown)
    noun = "mapping" if total == 1 else "mappings"
    return f"<Relation: {figure} {noun} in {diagram.table.node_count:,} BDD nodes{lines}>"


def as_html(diagram: Diagram) -> str:
    """The count, the size, and a table of the first mappings."""
    count, nodes = diagram.table.count(), diagram.space.pattern.nodes
    summary = (
        f"<p><b>Relation</b>: {amount(count, 'mapping')}, "
        f"{amount(diagram.table.node_count, 'BDD node')}</p>"
    )
    if not count or not nodes:
        return summary
    return without_mathjax(summary + mappings_table(nodes, _first(diagram, _ROWS), count > _ROWS))


def mappings_table(nodes: Sequence[Node], mappings: list[dict[Node, Node]], has_more: bool) -> str:
    shown, more = nodes[:_COLUMNS], [_MORE] * (len(nodes) > _COLUMNS)
    head = _row("th", [*map(escaped, shown), *more])
    body = [_row("td", [*(escaped(m[u]) for u in shown), *more]) for m in mappings]
    if has_more:
        body.append(_row("td", [_MORE] * (len(shown) + len(more))))
    return f"<table><thead>{head}</thead><tbody>{''.join(body)}</tbody></table>"


def without_mathjax(html: str) -> str:
    """The classes keep MathJax from typesetting a name with dollar signs."""
    return f'<div class="tex2jax_ignore mathjax_ignore">{html}</div>'


def amount(number: int, noun: str) -> str:
    from decimal import Decimal

    figure = f"{number:,}" if number < 10**_MOST_DIGITS else f"about {Decimal(number):.3e}"
    return f"{figure} {noun}{'' if number == 1 else 's'}"


def escaped(name: object) -> str:
    from html import escape

    text = str(name).encode(errors="backslashreplace").decode()
    return escape(text[:_LONGEST_NAME]) + _MORE * (len(text) > _LONGEST_NAME)


def _row(tag: str, cells: list[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"
