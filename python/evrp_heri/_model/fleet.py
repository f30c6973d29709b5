"""Which vehicle drives each route of a plan."""

from evrp_heri._model.instance import Instance
from evrp_heri._model.plan import Plan


def vehicle_numbers(instance: Instance, plan: Plan) -> list[int]:
    """By route, from 1: in the order of the routes, or with `shifts` in that of the fleet."""
    types = {kind.id: (index, kind) for index, kind in enumerate(instance.vehicle_types)}
    if not any(kind.shifts for _, kind in types.values()):
        return list(range(1, len(plan.routes) + 1))
    keys = []
    for position, route in enumerate(plan.routes):
        index, kind = types[route.vehicle_type]
        keys.append((index, route.vehicle or 0 if kind.shifts else position))
    numbers = {key: number for number, key in enumerate(sorted(set(keys)), 1)}
    return [numbers[key] for key in keys]
