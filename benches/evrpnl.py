"""Montoya's instances with charging curves. The references are hours without service."""

from benches.protocol import Case, Protocol, means
from benches.table import Table, gap
from evrp_heri import Instance


def evrpnl(protocol: Protocol, table: Table) -> None:
    for case in protocol.cases("evrpnl", "*.xml"):
        _add(protocol, table, case, case.instance)
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.5))


def one_plug(protocol: Protocol, table: Table) -> None:
    """The instances whose reference plan needs only one plug at each station."""
    for case in protocol.cases("evrpnl", "*.xml"):
        if case.reference["peak_plugs"] == 1:
            _add(protocol, table, case, case.instance.with_overrides(plugs=1))
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.5))


def _add(protocol: Protocol, table: Table, case: Case, instance: Instance) -> None:
    row, best = means(protocol.runs(instance, seeds=1)), case.reference["best_known"]
    hours = row["cost"] - sum(customer.service_min for customer in instance.customers) / 60
    table.add(case.name, **row, hours=hours, best=best, gap=gap(hours, best))
