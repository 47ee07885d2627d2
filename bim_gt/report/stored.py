"""Reading of results from the JSON that any release wrote."""

import json
from typing import Any

from ..common.errors import printable
from ..common.tabular import FORMAT
from ..io.content import read_content
from ..io.layout import Layout
from .kinds import KINDS, module_for, story_of
from .validation import check_fields

# The first release stored no `kind`. The first of these keys that such a file has gives its kind.
_KIND_BY_KEY = {
    "plans": "comparison", "target": "target", "seeds": "selection", "spread": "spread",
    "rows": "cascade",
}  # fmt: skip


def read_result(path: Any) -> Any:
    """Read a result that `write_result` or ``--json`` stored, ready to plot and report.

    The JSON of any release is read. It holds no single runs, chances by node, property maps or
    network, so the result has none of these. A note says what else an older file lacks.

    Parameters
    ----------
    path : str, path-like or file object
        The JSON file.

    Returns
    -------
    Selection, Spread, Comparison, TargetPlan, RobustPlan, Blocking, Tracking, Cascade, Fit or \
Calibration
        A result of the class that was stored.

    Raises
    ------
    InputError
        If the file is not a result, is damaged, or has the format of a later release.

    Examples
    --------
    >>> import bim_gt as bim
    >>> edges = [("a", "b"), ("b", "c"), ("d", "e")]
    >>> network = bim.Network.from_edges(edges, probability=1)
    >>> import io, json
    >>> text = json.dumps(bim.select(network, 1, rng=0).to_dict())
    >>> bim.read_result(io.StringIO(text)).seeds
    ['a']
    """
    content = read_content(path, Layout())
    try:
        stored = json.loads(content.utf8)
    except (ValueError, RecursionError) as error:
        raise content.error(f"not a result stored as JSON ({printable(error)})") from None
    if not isinstance(stored, dict) or "format" not in stored:
        raise content.error("this JSON is not a result of bim_gt")
    if stored["format"] != FORMAT:
        raise content.error(
            f"stored in format {printable(stored['format'])}, and this release reads up to "
            f"{FORMAT}; upgrade bim_gt"
        )
    kind = stored.get("kind") or next((k for key, k in _KIND_BY_KEY.items() if key in stored), None)
    if not isinstance(kind, str) or kind not in KINDS:
        raise content.error("this is no result that can be reopened")
    try:
        result = module_for(kind).read(stored)
        check_fields(result)
        # Formatting the sentences and tables finds other damage here, and not later in a report.
        story = story_of(result)
        for sheet in (*story.sheets, *story.appendix(None)):
            sheet.texts(len(sheet))
        return result
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        what = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise content.error(f"the result is damaged: {printable(what)}") from None
