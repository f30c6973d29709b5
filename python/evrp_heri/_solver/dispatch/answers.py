"""What a live plan answers: quotes, and what an edit has changed."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Quote:
    """One way to serve an order. `route` is `None` for a spare vehicle.

    `position` is how many customers come before it. That and `start_min` are of a pair's pickup,
    and `delivery_min` is when its delivery starts. `window` is the one that this quote is for, if
    the order has several. `extra_cost` is by how much the plan's cost would rise.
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

    `route` is its index now and `previous` the one that it had; either is `None` where there is no
    such route. `customers` are those that it now serves, in order.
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
    """What one step has changed. `cost` is the plan's after it.

    Beside the routes' own, `extra_cost` has the change in skip penalties and demand charges.
    """

    cost: float
    extra_cost: float
    routes: tuple[RouteChange, ...]
