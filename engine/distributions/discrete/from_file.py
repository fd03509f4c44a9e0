"""A table read from a file."""

from pathlib import Path

from engine.distributions.discrete.table import Table, table
from engine.errors import in_field
from engine.reading.probabilities import read_table


def table_file(
    path: Path, values: str | None = None, weights: str | None = None, encoding: str | None = None
) -> Table:
    """`values` and `weights` name the columns, and `encoding` the code page, where the file leaves it open."""
    with in_field("path"):
        found = read_table(path, values, weights, encoding)
        law = table(found.values, found.weights)
    law.notes = (*found.notes, *law.notes)
    law.embedded = {"values": found.values, "weights": found.weights}
    return law
