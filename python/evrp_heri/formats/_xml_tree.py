"""An XML element that knows its path, so that an error can say where it is."""

from dataclasses import dataclass
from typing import NoReturn
from xml.etree import ElementTree

from evrp_heri._errors import InputError
from evrp_heri.formats._lines import number


@dataclass(frozen=True)
class Node:
    element: ElementTree.Element
    path: str

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}")

    def only(self, *tags: str) -> "Node":
        """Refuses any other child, as it may hold a rule."""
        for child in self.element:
            if child.tag not in tags:
                raise self.error(
                    f"<{child.tag}> is not supported; this reader takes {', '.join(tags)}"
                )
        return self

    def has(self, tag: str) -> bool:
        return self.element.find(tag) is not None

    def all(self, tag: str) -> list["Node"]:
        children = self.element.findall(tag)
        labels = [f"id={c.get('id')}" if "id" in c.attrib else n for n, c in enumerate(children, 1)]
        return [
            Node(c, f"{self.path}/{tag}[{label}]")
            for c, label in zip(children, labels, strict=True)
        ]

    def one(self, tag: str) -> "Node":
        children = self.element.findall(tag)
        if len(children) != 1:
            raise self.error(f"expected one <{tag}>, found {len(children)}")
        return Node(children[0], f"{self.path}/{tag}")

    def text(self, tag: str) -> str:
        return "".join(self.one(tag).element.itertext()).strip()

    def number(self, tag: str) -> float:
        return number(self.text(tag), f"{self.path}/{tag}")

    def attribute(self, name: str) -> str:
        if name not in self.element.attrib:
            raise self.error(f"the attribute {name} is missing")
        return self.element.attrib[name].strip()


class _Builder(ElementTree.TreeBuilder):
    def doctype(self, *_: object) -> NoReturn:
        raise InputError("a DOCTYPE is not supported, as its entities can expand without limit")


def parse_xml(text: str) -> Node:
    """The root element, with namespaces taken off all tags."""
    try:
        root = ElementTree.fromstring(text.lstrip(), ElementTree.XMLParser(target=_Builder()))
    except (ElementTree.ParseError, UnicodeError) as error:
        raise InputError(f"not well-formed XML: {error}") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return Node(root, root.tag)
