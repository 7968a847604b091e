"""XML in which a user's text stays text."""

import re
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legal(text: str) -> str:
    """The text with a replacement mark for each character that XML cannot hold."""
    return _NOT_IN_XML.sub("\ufffd", text)


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """A new last child."""
    child = ElementTree.SubElement(parent, tag, {key: str(value) for key, value in attributes.items()})
    child.text = None if text is None else str(text)
    return child


def serialised(root: Element) -> str:
    return legal(ElementTree.tostring(root, encoding="unicode"))
