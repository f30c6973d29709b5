"""An XML element that knows its path, so that an error can say where it is."""

from dataclasses import dataclass
from typing import NoReturn
from xml.etree import ElementTree

from evrp_heri._errors import Code, InputError, bad_syntax, too_large, unsupported
from evrp_heri._io.files import MOST_DEPTH
from evrp_heri.formats._lines import number


@dataclass(frozen=True)
class Node:
    element: ElementTree.Element
    path: str

    def error(self, cause: str, code: Code = "bad-value") -> InputError:
        return InputError(f"{self.path}: {cause}", code=code)

    def only(self, *tags: str) -> "Node":
        """Refuses any other child, as it may hold a rule."""
        for child in self.element:
            if child.tag not in tags:
                raise self.error(
                    f"<{child.tag}> is not supported; this reader takes {', '.join(tags)}",
                    "unsupported",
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
            raise self.error(f"expected one <{tag}>, found {len(children)}", "bad-syntax")
        return Node(children[0], f"{self.path}/{tag}")

    def text(self, tag: str) -> str:
        return "".join(self.one(tag).element.itertext()).strip()

    def number(self, tag: str) -> float:
        return number(self.text(tag), f"{self.path}/{tag}")

    def attribute(self, name: str) -> str:
        if name not in self.element.attrib:
            raise self.error(f"the attribute {name} is missing", "missing-field")
        return self.element.attrib[name].strip()


class _Builder(ElementTree.TreeBuilder):
    """Takes namespaces off tags, and puts tags and attribute names in lower case."""

    _depth = 0

    def start(self, tag: str, attributes: dict[str, str], /) -> ElementTree.Element:
        self._depth += 1
        if self._depth > MOST_DEPTH:
            raise too_large(f"nested too deeply; the limit is {MOST_DEPTH} levels")
        lowered = {name.lower(): value for name, value in attributes.items()}
        if len(lowered) < len(attributes):
            raise bad_syntax(f"<{tag}> has an attribute twice")
        return super().start(tag.rpartition("}")[2].lower(), lowered)

    def end(self, tag: str, /) -> ElementTree.Element:
        self._depth -= 1
        return super().end(tag.rpartition("}")[2].lower())

    def doctype(self, *_: object) -> NoReturn:
        raise unsupported("a DOCTYPE is not supported, as its entities can expand without limit")


def parse_xml(text: str) -> Node:
    try:
        root = ElementTree.fromstring(text.lstrip(), ElementTree.XMLParser(target=_Builder()))
    except (ElementTree.ParseError, UnicodeError) as error:
        raise bad_syntax(f"not well-formed XML: {error}") from None
    return Node(root, root.tag)
