"""Placeholders: cells such as NA and [deleted], which stand in for a label but name nobody."""

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from .table import to_mask

# "Na" and "Nan" are people's names, so letter case counts.
_WORDS = "NA na NaN nan None none NONE null Null NULL nil undefined unknown Unknown UNKNOWN "
_WORDS += "anonymous Anonymous deleted missing"
_MARKS = [
    "", "-", "--", "?", ".", "\\N", "N/A", "n/a", "#N/A", "<NA>", "[]", "[deleted]", "[removed]",
    "[unknown]", "(blank)", "(none)", "<null>", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!",
    "#NULL!", "#SPILL!", "#CALC!", "#ERROR!",
]  # fmt: skip
# The placeholders that could be real labels too, as in a network of words or of countries.
PLACEHOLDER_WORDS = _WORDS.split()


def is_placeholder(texts: pa.Array) -> np.ndarray:
    """Return a mask of the texts that are placeholders."""
    return to_mask(pc.is_in(texts, pa.array([*PLACEHOLDER_WORDS, *_MARKS], texts.type)))
