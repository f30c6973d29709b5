"""The layout that `.vrp` and `.evrp` files share: `KEY: value` lines, then numbered sections."""

import re
from collections.abc import Collection, Container, Iterator
from itertools import dropwhile

from evrp_heri._errors import bad_syntax, bad_value, missing
from evrp_heri.formats._lines import Line, split_lines, split_words

_STARTS = re.compile(r"^\w+\s*:|_SECTION$", re.IGNORECASE)


class Sheet:
    """A file's keys and sections. Any that is not `known` is refused, as it may hold a rule."""

    def __init__(self, text: str, known: Collection[str]) -> None:
        self.values: dict[str, Line] = {}
        self.sections: dict[str, list[Line]] = {}
        lines = split_lines(text)
        # Any lines above the first key are a title.
        lines = list(dropwhile(lambda line: not _STARTS.search(line.text), lines)) or lines
        rows: list[Line] | None = None
        for line in lines:
            if line.text.upper() == "EOF":
                return
            key, colon, value = (part.strip() for part in line.text.partition(":"))
            key = key.upper()
            if not colon and not key.endswith("_SECTION"):
                if rows is None:
                    raise line.error(
                        f"expected 'KEY: value' or a section, found {line.text[:60]!r}",
                        "bad-syntax",
                    )
                rows.append(line)
            elif key not in known:
                raise line.error(
                    f"{key[:60]} is not supported; this reader takes {', '.join(known)}",
                    "unsupported",
                )
            elif key != "COMMENT" and (key in self.values or key in self.sections):
                raise line.error(f"{key} appears twice", "bad-syntax")
            elif key.endswith("_SECTION"):
                rows = self.sections[key] = []
            else:
                self.values[key], rows = Line(line.position, value), None
        if not lines or lines[-1].text != "-1":
            raise bad_syntax("the file does not end with EOF; it may be cut off")

    def line(self, key: str) -> Line:
        if key not in self.values:
            raise missing(f"{key} is missing")
        return self.values[key]

    def number(self, key: str) -> float:
        return self.line(key).number(self.line(key).text, key)

    def count(self, key: str) -> int:
        line = self.line(key)
        count = line.whole(line.text, key)
        if count < 0:
            raise line.error(f"{key} must be at least 0, not {count}")
        return count

    def choice(self, key: str, *supported: str) -> str:
        """A key's value, which must be one of these. The first stands for an absent key."""
        line = self.values.get(key, Line(0, supported[0]))
        if line.text.upper() not in supported:
            raise line.error(
                f"{key} {line.text[:40]!r} is not supported, only {' or '.join(supported)}",
                "unsupported",
            )
        return line.text.upper()

    def rows(self, section: str) -> list[Line]:
        if section not in self.sections:
            raise missing(f"{section} is missing")
        return self.sections[section]

    def table(self, section: str, size: int, *columns: str, row: str = "node") -> list[list[float]]:
        """The values of a section whose rows are numbered from 1 to `size`, in order."""
        return [
            [line.number(word, name) for word, name in zip(words, columns, strict=True)]
            for line, words in self._numbered(section, size, row, columns)
        ]

    def lists(
        self, section: str, size: int, allowed: Container[int], what: str
    ) -> list[frozenset[int]]:
        """For each vehicle, the nodes that its row lists. Each must be `what`: one of `allowed`."""
        lists = []
        for line, words in self._numbered(section, size, "vehicle", None):
            nodes = [line.whole(word, "the node") for word in words]
            if wrong := [node for node in nodes if node not in allowed]:
                raise line.error(
                    f"{section} names node {wrong[0]}, which is not {what}", "unknown-id"
                )
            lists.append(frozenset(nodes))
        return lists

    def _numbered(
        self, section: str, size: int, row: str, columns: tuple[str, ...] | None
    ) -> Iterator[tuple[Line, list[str]]]:
        """Each row with its words after the number: one for each column, if those are given."""
        rows = self.rows(section)
        for number, line in enumerate(rows, 1):
            first, *words = split_words(line.text) if columns is None else line.words(row, *columns)
            if line.whole(first, f"the {row}") != number:
                raise line.error(
                    f"expected {row} {number} in {section}, found {first}", "bad-syntax"
                )
            yield line, words
        if len(rows) != size:
            raise bad_syntax(f"{section} has {len(rows)} rows, but the header announces {size}")

    def nodes(self, section: str) -> list[int]:
        """The node numbers that a section lists, without the closing -1."""
        nodes = [
            line.whole(word, "the node")
            for line in self.rows(section)
            for word in line.text.split()
        ]
        return nodes[:-1] if nodes[-1:] == [-1] else nodes

    def depots(self, demands: list[float]) -> list[int]:
        """The node numbers of the depots."""
        depots, size = self.nodes("DEPOT_SECTION"), len(demands)
        if not depots or len(set(depots)) < len(depots) or min(depots) < 1 or max(depots) > size:
            raise bad_value(
                f"DEPOT_SECTION must list nodes from 1 to {size}, each once, not {depots[:9]}"
            )
        for node in depots:
            if demands[node - 1] != 0:
                raise bad_value(f"DEMAND_SECTION gives the depot, node {node}, a demand")
        return depots
