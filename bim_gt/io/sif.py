"""Reading Cytoscape's simple interaction format (SIF): a source, a relation and targets a line."""

import re

from ..common.notes import Note
from ..tables.cells.table import Draft
from .content import Content
from .records import Records

_SAMPLE_LINES = 50  # that must all look like SIF if the file is not named so
_USUAL_LINE = re.compile(r"[^\t,;]+?[ \t]+(pp|pd|pr|rc|cr|gl|pm|mp)[ \t]+\S.*|[^\s,;]+")


def recognises(content: Content) -> bool:
    """Return whether the file is named .sif, or its first lines use SIF's usual relations."""
    lines = [line.strip() for line in content.opening.splitlines()[:_SAMPLE_LINES] if line.strip()]
    found = [_USUAL_LINE.fullmatch(line) for line in lines]
    is_usual = all(found) and sum(bool(match and match[1]) for match in found) > 1
    return content.is_named(".sif") or is_usual


def read(content: Content) -> Draft:
    """Read the file as a draft, with an arc from each line's source to each of its targets."""
    records = Records(content)
    relations: dict[str, None] = {}
    text = content.text
    delimiter = "\t" if "\t" in text else None  # with tabs, names may hold spaces
    for line, row in enumerate(text.split("\n"), 1):
        cells = [cell.strip() for cell in row.split(delimiter) if cell.strip()]
        if not cells or cells[0].startswith("#"):
            continue
        if len(cells) == 2:
            raise content.error("a line of SIF needs a source, a relation and a target", line)
        for name in (cells[0], *cells[2:]):
            records.nodes.setdefault(name, (line, {}))
        for target in cells[2:]:
            records.add_edge(line, cells[0], target, True, {})
            relations[cells[1]] = None
    content.notes.append(
        Note(
            "file-format", f"{content.origin} was read as SIF: a source, a relation, then targets."
        )
    )
    records.note_relations(relations)
    return records.draft(())
