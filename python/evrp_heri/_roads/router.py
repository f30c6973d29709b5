"""What a server and a map have in common. Both answer in the form of OSRM's HTTP API."""

from collections.abc import Sequence
from typing import Any, Protocol

from evrp_heri._errors import InputError
from evrp_heri._validation import shown

# Longitude and latitude in millionths of a degree, which is as fine as OSRM tells them apart.
Spot = tuple[int, int]


def spot_of(lat: float, lon: float) -> Spot:
    return round(1e6 * (lon - 360 if lon > 180 else lon)), round(1e6 * lat)


class RefusalError(InputError):
    """An answer whose `code`, here `reason`, is not "Ok"."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(f"OSRM answered {shown(reason)}: {shown(message)}", code="road-server")
        self.reason, self.message = reason, message

    def __reduce__(self) -> tuple[Any, ...]:
        return InputError, self.problems


class Router(Protocol):
    """The roads of one profile. `name` is for messages, and has no password or key."""

    name: str
    # Under which its answers are cached; `None` if asking again is as quick.
    key: str | None
    # Sources and destinations together, in one table.
    most_spots: int

    def table(self, sources: Sequence[Spot], destinations: Sequence[Spot]) -> dict[str, Any]: ...

    def route(self, spots: Sequence[Spot]) -> dict[str, Any]:
        """With each leg's steps. A vehicle may turn round at a stop, as it may in the table."""

    def close(self) -> None: ...
