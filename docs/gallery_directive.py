"""The Sphinx directive that runs an example of the gallery, and shows its output and figure."""

import io
import re
import textwrap
from functools import partial

from docutils import nodes
from matplotlib.sphinxext.plot_directive import PlotDirective

_printed = io.StringIO()
print_to_page = partial(print, file=_printed)  # the examples' `print`: see `plot_pre_code`


class ExampleDirective(PlotDirective):
    """matplotlib's plot directive, with what the code prints shown above the figure."""

    def run(self) -> list[nodes.Node]:
        _printed.seek(0)
        _printed.truncate()
        # matplotlib numbers images by document, and MyST makes a new document for each block.
        document = self.state_machine.document
        document["_plot_counter"] = document.settings.env.new_serialno("example")
        errors = super().run()
        text = _printed.getvalue().rstrip()
        return [nodes.literal_block(text, text, language="text"), *errors]


def with_results(page: str) -> str:
    """Return a Markdown page in which each Python block is followed by a directive that runs it."""

    def add_directive(block: re.Match[str]) -> str:
        code = textwrap.indent(block[1], "   ")
        # With a context the code runs in every build, even if its image is already there.
        directive = ".. example::\n   :context: reset\n   :alt: The figure that the example draws"
        return f"{block[0]}\n\n```{{eval-rst}}\n{directive}\n\n{code}```"

    return re.sub(r"```python\n(.*?)```", add_directive, page, flags=re.DOTALL)
