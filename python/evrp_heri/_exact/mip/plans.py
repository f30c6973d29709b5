"""From the solver's values to routes, and from routes to a warm start."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from evrp_heri._exact.mip.model import Model
from evrp_heri._exact.mip.program import Array
from evrp_heri._exact.mip.swaps import priced_start
from evrp_heri._model.places import SwapStation
from evrp_heri._model.plan import Stop
from evrp_heri._model.vehicles import initial_kwh_of
from evrp_heri._solver.to_core import TypedRoute

Routes = list[TypedRoute]


def routes_from(model: Model, values: Array) -> Routes:
    net = model.net
    driven = np.flatnonzero(values[model.routing.drives] > 0.5)
    onward = {net.tail[arc]: arc for arc in driven}
    routes: Routes = []
    for first in driven[net.leaves[driven]]:
        arcs = [first]
        while not net.returns[arcs[-1]]:
            arcs.append(onward[net.head[arcs[-1]]])
        if net.places.is_customer[net.target[arcs]].any():
            kind, stops = int(net.kind[first]), list(_stops(model, values, arcs))
            vehicle = sum(route.vehicle_type == kind for route in routes)
            routes.append(TypedRoute(kind, stops, vehicle=vehicle))
    return routes


def _stops(model: Model, values: Array, arcs: list[int]) -> Iterator[Stop]:
    """The model's levels are lower bounds, so each charge is worked out from the true one."""
    net, places = model.net, model.net.places
    start, end = values[model.timing.start], values[model.timing.end]
    vehicle = net.vehicles[net.kind[arcs[0]]]
    depot, level = places.all[net.origin[arcs[0]]].id, initial_kwh_of(vehicle)
    yield Stop(depot, max(float(start[net.head[arcs[0]]] - net.minutes[arcs[0]]), vehicle.shift[0]))
    for arc in arcs[:-1]:
        node, place, added = net.head[arc], net.target[arc], 0.0
        level -= net.kwh[arc]
        if places.is_station[place]:
            added = max(float(values[model.energy.leaving[node]] - level), 0.0)
            level += added
        if isinstance(here := places.all[place], SwapStation):
            yield Stop(here.id, priced_start(here, float(start[node])), 0)
        else:
            yield Stop(here.id, float(start[node]), added)
    yield Stop(depot, float(end[net.tail[arcs[-1]]] + net.minutes[arcs[-1]]))


def start_from(model: Model, routes: Routes, is_whole: bool) -> tuple[Array, Array] | None:
    """The arcs' columns and values for legal routes; `None` if the model lacks a clone or arc.

    The solver works out the other columns, and adds routes unless the plan `is_whole`.
    """
    net, index = model.net, model.net.places.index
    free = {place: list(nodes) for place, _, nodes in net.stations()}
    paths = [[index[stop.id] for stop in route.stops] for route in routes]
    turns = sorted(
        (stop.start_min, index_of_route, position)
        for index_of_route, route in enumerate(routes)
        for position, stop in enumerate(route.stops)
        if net.places.is_station[index[stop.id]]
    )
    for _, route, position in turns:
        if not (clones := free.get(paths[route][position])):
            return None
        paths[route][position] = clones.pop(0)

    is_driven = np.zeros((len(net.vehicles), net.size, net.size), dtype=bool)
    for given, path in zip(routes, paths, strict=True):
        for tail, head in pairwise(path):
            is_driven[given.vehicle_type, tail, head] = True
    values = is_driven[net.kind, net.tail, net.head]
    if not routes or values.sum() < is_driven.sum():
        return None
    fixed = values | is_whole
    return model.routing.drives[fixed], values[fixed].astype(float)
