"""Parsing XML into a tree with line numbers, for the GraphML and GEXF readers.

This module is also listed as a format after those two, to refuse any other XML by name.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NoReturn
from xml.parsers import expat

from ..common.errors import InputError, printable, quoted
from .content import Content

_MAX_DEPTH = 100  # of nested elements, which keeps recursion over the tree within Python's limit
_OPENING_BYTES = 20_000  # searched for the root element, which may follow long comments


@dataclass(slots=True)
class Element:
    """An XML element, with the line on which it starts."""

    tag: str  # without its namespace
    attributes: dict[str, str]
    line: int
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    def get(self, name: str, default: str = "") -> str:
        """Return the value of an attribute, or the default."""
        return self.attributes.get(name, default)

    def children_named(self, tag: str) -> list["Element"]:
        """Return the children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def descendants_named(self, tag: str) -> Iterator["Element"]:
        """Yield the descendants with this tag, in the file's order."""
        for child in self.children:
            if child.tag == tag:
                yield child
            yield from child.descendants_named(tag)


def root_tag(content: Content) -> str | None:
    """Return the root element's tag in lower case, or None if the file is not XML.

    Byte-order marks and the zero bytes of UTF-16 are ignored, so the text need not be decoded.
    """
    opening = (
        content.data[:_OPENING_BYTES].translate(None, b"\0\xff\xfe\xef\xbb\xbf").decode("latin-1")
    )
    if not re.match(r"\s*<(\?xml|graphml|!--|!DOCTYPE|gexf|html)", opening, re.IGNORECASE):
        return None
    tag = re.search(r"<(?:\w+:)?(\w+)", re.sub(r"<!--.*?-->", "", opening, flags=re.DOTALL))
    return tag[1].lower() if tag else "unknown"


def recognises(content: Content) -> bool:
    """Return whether the file is XML of any kind."""
    return root_tag(content) is not None


def read(content: Content) -> NoReturn:
    """Raise an error that names the kind of XML, and the kinds that can be read."""
    raise content.error(f"this XML is {quoted(root_tag(content))}; export it as GraphML or GEXF")


def parse(content: Content, kind: str) -> Element:
    """Parse the file, and return its root element. `kind` names the format in errors.

    Entity declarations are refused, since they can expand without bound.
    """
    parser = expat.ParserCreate()
    stack = [Element("", {}, 0)]
    parser.buffer_text = True

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(stack) > _MAX_DEPTH:
            raise content.error("the XML is nested too deeply", parser.CurrentLineNumber)
        element = Element(name.rpartition(":")[2], attributes, parser.CurrentLineNumber)
        stack[-1].children.append(element)
        stack.append(element)

    def add_text(text: str) -> None:
        if stack[-1].text or not text.isspace():
            stack[-1].text += text

    def refuse_entities(*_: object) -> None:
        raise content.error("XML entities are not read", parser.CurrentLineNumber)

    parser.StartElementHandler = start
    parser.EndElementHandler = lambda _: stack.pop()
    parser.CharacterDataHandler = add_text
    parser.EntityDeclHandler = refuse_entities
    try:
        parser.Parse(content.data.lstrip(b" \t\r\n"), True)
    except InputError:
        raise
    except (expat.ExpatError, LookupError, ValueError) as error:
        raise content.error(f"not readable {kind} ({printable(error)})") from None
    return stack[0].children[0]
