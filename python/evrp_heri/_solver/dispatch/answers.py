"""What a live plan answers: quotes, and what an edit has changed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Quote:
    """One way to serve an order.

    Attributes:
        route: An index into the plan's routes, or `None` for a spare vehicle.
        vehicle_type: The type of the vehicle.
        position: How many customers come before the order, or before a pair's pickup.
        start_min: When service starts there.
        extra_cost: By how much the plan's cost would rise.
        delivery_min: For a pair, when its delivery starts.
        window: The window that this quote is for, if the order has several.
    """

    route: int | None
    vehicle_type: str
    position: int
    start_min: float
    extra_cost: float
    delivery_min: float | None = None
    window: tuple[float, float] | None = None


class Quotes(list[Quote]):
    """Cheapest first. If there is none, `reason` says why, and `code` is that of an `Unserved`.

    Of an order with several windows, `refused` has the reason for each that cannot be offered.
    """

    def __init__(
        self,
        quotes: Iterable[Quote] = (),
        reason: str | None = None,
        code: str | None = None,
        refused: Mapping[tuple[float, float], str] | None = None,
    ) -> None:
        super().__init__(quotes)
        self.reason, self.code, self.refused = reason, code, dict(refused or {})


def data_of(quotes: Quotes) -> dict[str, Any]:
    """For JSON."""

    def span(window: tuple[float, float] | None) -> Any:
        return window and [window[0], None if window[1] == math.inf else window[1]]

    return {
        "quotes": [asdict(quote) | {"window": span(quote.window)} for quote in quotes],
        "refused": [{"window": span(own), "reason": why} for own, why in quotes.refused.items()],
        "reason": quotes.reason,
        "code": quotes.code,
    }


@dataclass(frozen=True, kw_only=True)
class RouteChange:
    """A route that is new, gone, or has other customers, times or charges.

    Attributes:
        route: Its index now, or `None` if it is gone.
        previous: The index that it had, or `None` if it is new.
        vehicle_type: The id of its type.
        customers: Those that it now serves, in order.
        gained: The customers that have come to it.
        lost: The customers that have left it.
        extra_cost: By how much its cost has risen.
    """

    route: int | None
    previous: int | None
    vehicle_type: str
    customers: tuple[str, ...]
    gained: tuple[str, ...]
    lost: tuple[str, ...]
    extra_cost: float


@dataclass(frozen=True, kw_only=True)
class Edit:
    """What one step has changed.

    Attributes:
        cost: The plan's cost after it.
        extra_cost: By how much that has risen, skip penalties and demand charges included.
        routes: The routes that have changed.
    """

    cost: float
    extra_cost: float
    routes: tuple[RouteChange, ...]
