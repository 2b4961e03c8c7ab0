"""XML elements, written as they nest."""

from __future__ import annotations

from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def element(tag: str, /, *children: Element | str, **attributes: str) -> Element:
    made = Element(tag, attributes)
    made.text = "".join(child for child in children if isinstance(child, str)) or None
    made.extend(child for child in children if not isinstance(child, str))
    return made


def xml_file(root: Element) -> bytes:
    ElementTree.indent(root)
    return ElementTree.tostring(root, "UTF-8", xml_declaration=True) + b"\n"
