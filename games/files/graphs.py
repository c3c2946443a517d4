"""Edge lists."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from games.core.errors import InputError
from games.core.numbers import show
from games.files.cells import names
from games.files.reading import Reading, quoted
from games.files.rows import Row
from games.files.sheets import Sheet, open_sheet
from games.files.streams import Source
from games.files.tables import Table, expecting

if TYPE_CHECKING:
    import networkx

_TAILS = names("source from src u node1 node_a start tail origin from_node from_node_id")
_HEADS = names("target to dst dest v node2 node_b end head destination to_node to_node_id")
_WEIGHTS = names("weight length distance dist cost w")
_ATTRIBUTES = re.compile(r"\{('weight': (\S+))?\}")


@dataclass(frozen=True)
class Edges:
    """An undirected graph. Its edges have a `weight` if the file gives one."""

    graph: "networkx.Graph"
    reading: Reading


def read_graph(
    source: Source,
    *,
    format: str | None = None,
    column: str | int | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Edges:
    """An edge to a row: two nodes and perhaps a weight, which `column` can pick.

    >>> from io import BytesIO
    >>> read_graph(BytesIO(b"a b 2\\nb c 1/2\\n")).graph["b"]["c"]
    {'weight': Fraction(1, 2)}
    """
    import networkx

    with open_sheet(source, format, encoding, decimal) as sheet:
        table = sheet.table
        if table.separator == " " and table.sample[0].cells[-1].endswith("}"):
            sheet.load(_networkx_rows(table))
        else:
            table.settle(header, expecting(_TAILS | _HEADS | _WEIGHTS, column))
            sheet.load()
        tail, head, weight = _columns(sheet, column)
        graph = networkx.Graph()
        edges = list(zip(sheet.ids(tail, distinct=False), sheet.ids(head, distinct=False), strict=True))
        if weight is None:
            graph.add_edges_from(edges)
        else:
            for row, edge, (value,) in zip(sheet.rows, edges, sheet.numbers([weight]), strict=True):
                if graph.has_edge(*edge) and (before := graph.edges[edge]["weight"]) != value:
                    raise InputError(
                        f"line {row.line} gives the edge {edge} the weight {show(value)}, but it already has "
                        f"{show(before)}; edges have no direction"
                    )
                graph.add_edge(*edge, weight=value)
        if repeats := len(edges) - graph.number_of_edges():
            table.notes.append(f"edges given again count once ({repeats:,})")
        return Edges(graph, sheet.reading(len(edges), column=weight))


def _columns(sheet: Sheet, column: str | int | None) -> tuple[int, int, int | None]:
    """The columns of the two ends and of the weight."""
    table = sheet.table
    weights = table.named(_WEIGHTS) if column is None else [table.find(column)]
    # pandas writes its row numbers under an empty name.
    free = [c for c in table.filled_columns() if c not in weights and (not table.names or table.names[c])]
    ends = table.named(_TAILS)[:1] + table.named(_HEADS)[:1]
    ends = ends if len(ends) == 2 else free[:2]
    if len(ends) < 2:
        raise InputError("an edge list needs two nodes on each line")
    rest = [c for c in free if c not in ends]
    weights = weights or [c for c in rest if not table.names or sheet.is_numeric(c)]
    if len(weights) > 1:
        raise table.which_column("weights", weights)
    if unused := [quoted(str(table.label(c))) for c in rest if c not in weights]:
        table.notes.append(f"columns not used: {', '.join(unused)}")
    return ends[0], ends[1], weights[0] if weights else None


def _networkx_rows(table: Table) -> Iterator[Row]:
    """Rows as networkx.write_edgelist writes them: a b {'weight': 2}."""
    table.width = 2 if table.sample[0].cells[-1] == "{}" else 3
    for block in table.blocks():
        for line, cells in table.splitter.rows(block):
            match = _ATTRIBUTES.fullmatch(" ".join(cells[2:]))
            if not match or bool(match[2]) != (table.width == 3):
                raise InputError(f"line {line}: either all edges have just a weight, or none has attributes")
            yield Row(line, [*cells[:2], match[2] or ""])
