"""Sphinx settings for `./run docs`.

The source folder is the top of the repository, so that the links of the Markdown pages work
unchanged on the site. The pages hold no Sphinx markup: the table of contents, the reference and
the directives that run the gallery are added to them as they are read.
"""

import inspect
import re
import sys
from pathlib import Path

from sphinx.application import Sphinx

sys.path.insert(0, str(Path(__file__).parent))

from gallery_directive import ExampleDirective, with_results
from public_api import public_members, public_modules, public_objects

import bim_gt

project = "bim_gt"
release = bim_gt.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "numpydoc",
    "matplotlib.sphinxext.plot_directive",
]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "docs/figures/*", "data/README.md"]
exclude_patterns = [".*", "build"]

myst_heading_anchors = 3
smartquotes = False  # they would turn the two hyphens of a flag into a dash
default_role = "literal"
autodoc_typehints = "none"  # the docstrings give the types, in words
numpydoc_show_class_members = False  # methods and properties get entries of their own
toc_object_entries_show_parents = "hide"

plot_working_directory = str(Path(__file__).parents[1])
plot_pre_code = "from gallery_directive import print_to_page as print"
plot_formats = [("png", 100)]
plot_html_show_formats = False
plot_html_show_source_link = False

html_theme = "alabaster"
html_theme_options = {"page_width": "1150px", "sidebar_width": "250px", "body_max_width": "none"}
html_sidebars = {"**": ["about.html", "searchfield.html", "navigation.html"]}
html_show_copyright = False
html_copy_source = False


def table_of_contents(readme: str) -> str:
    """Return a hidden toctree of the pages in the README's table of the manual."""
    pages = re.findall(r"^\| \[.*?\]\((\S+)\.md\)", readme, re.MULTILINE)
    return "\n".join(["```{toctree}", ":hidden:", "", *pages, "```"])


def reference() -> str:
    """Return a section for each public module, with an entry for each function and class."""
    lines = []
    for module in public_modules():
        lines += [f"## `{module.__name__}`", "", "```{eval-rst}"]
        objects = public_objects(module)
        for name in sorted(objects, key=lambda name: (inspect.isclass(objects[name]), name)):
            value = objects[name]
            if not inspect.isclass(value):
                lines += [f".. autofunction:: {name}", ""]
                continue
            lines += [f".. autoclass:: {name}", ""]
            for member, is_property in public_members(value).items():
                directive = "autoproperty" if is_property else "automethod"
                lines += [f"   .. {directive}:: {member}", ""]
        lines += ["```", ""]
    return "\n".join(lines)


def append_generated_text(app: Sphinx, page: str, source: list[str]) -> None:
    """Add the README's table of contents, the reference, and the gallery's results."""
    if page == root_doc:
        source[0] += "\n" + table_of_contents(source[0])
    elif page == "docs/reference":
        source[0] += "\n" + reference()
    elif page == "docs/gallery":
        source[0] = with_results(source[0])


def copy_front_page(app: Sphinx, error: Exception | None) -> None:
    """Copy the README's page to index.html, where browsers and web servers look first."""
    if error is None:
        site = Path(app.outdir)
        (site / "index.html").write_bytes((site / f"{root_doc}.html").read_bytes())


def setup(app: Sphinx) -> None:
    """Register the gallery's directive and the two hooks with Sphinx."""
    app.add_directive("example", ExampleDirective)
    app.connect("source-read", append_generated_text)
    app.connect("build-finished", copy_front_page)
