"""XML, without the document types and entities that let a small file expand."""

import re
from xml.etree import ElementTree

from ..errors import InputError
from .source import Source


def root_is(source: Source, name: str) -> bool:
    return source.head.lstrip().startswith("<") and bool(
        re.search(rf"<(\w+:|!DOCTYPE\s+)?{name}\b", source.head, re.I)
    )


def plain_xml(source: Source) -> str:
    """The text without its declaration, whose encoding no longer applies."""
    if re.search(r"<!(DOCTYPE|ENTITY)", source.text, re.I):
        raise InputError(
            "the XML declares a document type or entities, and the limit on those is none. "
            "Remove the <!DOCTYPE ...> part."
        )
    return re.sub(r"^\s*<\?xml[^>]*\?>", "", source.text)


def parse_xml(source: Source) -> ElementTree.Element:
    """The tree, with tags and attribute names in lower case and without namespaces."""
    try:
        root = ElementTree.fromstring(plain_xml(source))
    except ElementTree.ParseError as error:
        raise InputError(f"this is not valid XML: {error}. Export the file again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2].lower()
        element.attrib = {name.lower(): value for name, value in element.attrib.items()}
    return root
