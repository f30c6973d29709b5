"""Every table by its name."""

from collections.abc import Callable

from benches import (
    awkward,
    baselines,
    bound,
    cec2020,
    central,
    cvrp,
    days,
    dispatch,
    disturbed,
    embedding,
    every_rule,
    evrpnl,
    evrptw,
    fixed_routes,
    goods,
    hard_days,
    maps,
    micro,
    pcafs,
    scale,
    server,
    slack_rules,
    swap_study,
    tiny,
    traffic,
    vroom,
    weeks,
    yards,
)
from benches.protocol import Protocol
from benches.table import Table

Tables = dict[str, Callable[[Protocol, Table], None]]

# These keep to the protocol's threads, so several run at once. The longest start first.
SIDE_BY_SIDE: Tables = {
    "cvrp": cvrp.cvrp,
    "evrpnl": evrpnl.evrpnl,
    "days": days.days,
    "tiny": tiny.tiny,
    "vroom": vroom.beside_pyvroom,
    "traffic": traffic.traffic,
    "windows": cvrp.windows,
    "lilim": goods.lilim,
    "evrptw-large": evrptw.large,
    "cec2020": cec2020.cec2020,
    "planted": hard_days.planted,
    "scale": scale.scale,
    "yards": yards.yards,
    "mixed-fleet": cvrp.mixed_fleet,
    "xxl": cvrp.xxl,
    "sitedep": goods.sitedep,
    "witnessed": hard_days.witnessed,
    "evrptw-spd": goods.evrptw_spd,
    "multitrip": goods.multitrip,
    "sartori": goods.sartori,
    "planted-yards": yards.planted,
    "replan-closed": disturbed.replan_closed,
    "central": central.central,
    "pcafs": pcafs.pcafs,
    "bound": bound.central,
    "every-rule": every_rule.every_rule,
    "overnight": yards.overnight,
    "evrptw-small": evrptw.small,
    "lateness": traffic.lateness,
    "day-by-adds": dispatch.day_by_adds,
    "stress": disturbed.stress,
    "embedding": embedding.embedding,
    "smart-yards": yards.smart,
    "replan": disturbed.replan,
    "frvcpy": fixed_routes.beside_frvcpy,
    "edits": dispatch.edits,
}
# These use two cores themselves.
_ALONE: Tables = {
    "threads": scale.threads,
    "maps": maps.maps,
    "server-latency": server.latency,
    "server-mixed": server.mixed,
}
# These guard one part of the engine each. They have no figure on the page, and run only by name.
_GUARDS: Tables = {
    "haco": central.haco,
    "haco-descent": central.haco_descent,
    "baselines": baselines.baselines,
    "scarce": hard_days.scarce,
    "van-by-van": days.van_by_van,
    "slack-rules": slack_rules.slack_rules,
    "five-days": weeks.five_days,
    "swap-study": swap_study.swap_study,
    "awkward": awkward.shapes,
    "region-huge": scale.huge_region,
    "stress-growth": awkward.stress_growth,
    "micro": micro.micro,
}
ON_THE_PAGE = SIDE_BY_SIDE | _ALONE
TABLES = ON_THE_PAGE | _GUARDS
