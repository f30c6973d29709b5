"""Montoya's instances with charging curves. The references are hours without service."""

from benches.protocol import Protocol, means
from benches.table import Table, gap


def evrpnl(protocol: Protocol, table: Table) -> None:
    """Where the reference plan needs only one plug at each station, there is only one."""
    for case in protocol.cases("evrpnl", "*.xml"):
        has_one = case.reference["peak_plugs"] == 1
        instance = case.instance.with_overrides(plugs=1) if has_one else case.instance
        row, best = means(protocol.runs(instance)), case.reference["best_known"]
        hours = row["cost"] - sum(customer.service_min for customer in instance.customers) / 60
        table.add(case.name, **row, one_plug=has_one, hours=hours, best=best, gap=gap(hours, best))
    table.summary("mean gap, %", table.column("gap"), ("<=", 0.5))
    table.summary("with one plug, %", (r["gap"] for r in table.rows if r["one_plug"]), ("<=", 0.5))
