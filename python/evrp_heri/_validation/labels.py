"""The user's own text about a place, in a mapping that cannot change."""

from collections.abc import Iterator, Mapping


class Labels(Mapping[str, str]):
    """Unlike a mapping proxy, it can be hashed and pickled."""

    __slots__ = ("_texts",)

    def __init__(self, texts: Mapping[str, str]) -> None:
        self._texts = dict(texts)

    def __getitem__(self, name: str) -> str:
        return self._texts[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._texts)

    def __len__(self) -> int:
        return len(self._texts)

    def __hash__(self) -> int:
        return hash(frozenset(self._texts.items()))

    def __reduce__(self) -> tuple[type["Labels"], tuple[dict[str, str]]]:
        return Labels, (self._texts,)

    def __repr__(self) -> str:
        return repr(self._texts)


NO_LABELS = Labels({})
