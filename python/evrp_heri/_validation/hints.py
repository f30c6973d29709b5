"""Type hints for fields that take more than they hold once they are validated or worked out."""

from dataclasses import field
from typing import TYPE_CHECKING, Any, Generic, TypeVar

_Held = TypeVar("_Held")
_Given = TypeVar("_Given")

if TYPE_CHECKING:

    class Takes(Generic[_Held, _Given]):
        """Type checkers read a dataclass's argument off `__set__`, and its field off `__get__`."""

        def __get__(self, record: object, owner: object = None) -> _Held: ...
        def __set__(self, record: object, value: _Held | _Given) -> None: ...

else:

    class Takes:
        def __class_getitem__(cls, types: tuple[Any, Any]) -> Any:
            return types[0]


def default(value: object) -> Any:
    """The default of a field that `Takes`, which a type checker would compare with that class."""
    return value


def required() -> Any:
    """No default. mypy reads `Takes` only where it sees one, so only Python misses the argument."""
    return field()
