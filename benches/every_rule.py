"""A generated day with every rule at once, beside the same day without the added ones."""

from dataclasses import replace
from typing import Any

import evrp_heri
from benches.protocol import Protocol, means, per_second, spread
from benches.table import Table
from evrp_heri import Instance


def day(customers: int = 300, seed: int = 0) -> Instance:
    return evrp_heri.generate("every-rule", customers, seed=seed)


def without_rules(instance: Instance) -> Instance:
    """Deliveries by weight alone, in one window, on routes of one trip that come home."""

    def kg(amount: Any) -> Any:
        return amount if isinstance(amount, float) else amount["kg"]

    customers = [
        replace(
            customer,
            demand=kg(customer.pickup if customer.deliver_to else customer.demand),
            window=(spans[0][0], spans[-1][1]) if (spans := customer.windows) else customer.window,
            **_defaults(customer, "pickup", "deliver_to", "windows", "release_min", "skills"),
        )
        for customer in instance.customers
    ]
    ends = ("skills", "end_depot", "returns", "end_kwh", "reload_depots", "breaks")
    vehicles = [
        replace(vehicle, load_capacity=kg(vehicle.load_capacity), **_defaults(vehicle, *ends))
        for vehicle in instance.vehicle_types
    ]
    stations = [replace(station, skills=()) for station in instance.stations]
    return replace(instance, customers=customers, vehicle_types=vehicles, stations=stations)


def every_rule(protocol: Protocol, table: Table) -> None:
    instance = day()
    if protocol.only.search(instance.name):
        runs, plain_runs = protocol.in_turns(instance, without_rules(instance))
        speeds = {"per_second": per_second(runs), "plain_per_second": per_second(plain_runs)}
        table.add(
            instance.name,
            **means(runs),
            missing=max(len(run.result.missing) for run in runs),
            spread=spread(runs),
            **speeds,
            share=speeds["per_second"] / speeds["plain_per_second"],
        )
    table.summary("customers left out", table.column("missing"), ("<=", 0), max)
    table.summary("spread over seeds, %", table.column("spread"), ("<=", 1.5))
    table.summary("share of the plain day's iterations", table.column("share"), (">=", 1 / 3))


def _defaults(item: Any, *names: str) -> dict[str, Any]:
    return {name: item.__dataclass_fields__[name].default for name in names}
