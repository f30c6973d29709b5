"""Which day a clock time means, where the plan's clock passes midnight."""

import math

from evrp_heri._model.instance import Instance
from evrp_heri._model.places import chargers_of, windows_of
from evrp_heri._model.plan import Plan
from evrp_heri._model.vehicles import is_parked, shifts_of
from evrp_heri.formats._tables.clock import DAY


class Workday:
    """The hours of the deliveries, from the first shift or else the first window."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        """`plan` is checked."""
        vehicles = instance.vehicle_types
        at_work = [v for v in vehicles if v.count != 0 and not is_parked(v)] or vehicles
        shifts = [shift for vehicle in at_work for shift in shifts_of(vehicle)]
        served = {stop.id for route in plan.routes for stop in route.stops}
        windows = [w for each in instance.customers if each.id in served for w in windows_of(each)]
        self._begin = min(shifts)[0] or min((start for start, _ in windows if start), default=0.0)
        # A later end stands for none, unless the plan does last so long.
        ends = [end for _, end in (*shifts, *windows) if end < self._begin + DAY]
        self._end = max([self._begin, *ends, *(route.stops[-1].start_min for route in plan.routes)])
        self._shifts_end = max(end for _, end in shifts)
        self._is_under_way = any(vehicle.start_at for vehicle in vehicles)
        at_depots = {name for depot in instance.depots for name in chargers_of(depot)}
        opens = (windows_of(each)[0][0] for each in instance.stations if each.id in at_depots)
        self._yard_opens = min(opens, default=math.inf)

    def midnight_of(self, start: float, end: float) -> float:
        """The minute from which this span of clock times counts."""
        begin, midnight = self._begin, self._begin // DAY * DAY
        # One like 6:00-36:00 reaches into the work as it stands.
        if end > max(begin, DAY):
            return 0.0
        # Work of a day or more has each time twice, and then the first is meant.
        is_night = (self._is_under_way or self._end > midnight + DAY) and self._end < begin + DAY
        is_nearer = midnight + DAY + start - self._end < begin - (midnight + end)
        return midnight + DAY * (is_night and is_nearer)

    def midnight_of_now(self, now: float, _: float) -> float:
        """After the last shift nothing is left to plan, so the evening's charging is meant."""
        midnight = self.midnight_of(now, now)
        is_eve = midnight + now > self._shifts_end and midnight - DAY + now >= self._yard_opens
        return midnight - DAY * (is_eve and midnight - DAY + now < self._begin)
