"""The default run against the MIP, on mixes of 2 to 5 customers in which the rules bind."""

import hashlib
import json
import math
from typing import Any

from benches.protocol import Protocol
from benches.saved import Saved
from benches.table import Table, gap
from evrp_heri import Instance, MipParameters, Result
from tests.support.tight_mixes import RULES, relaxed, tight_mix

_MIXES = 700
_MIP_SECONDS = 5
# The most stops at each station, by the number of stations. With more, few proofs end in time.
_CLONES = {1: 4, 2: 2}
# Enough to find that a plan gets better without a rule, in most cases.
_PROBE_ITERATIONS = 100

# Required customers left out, then cost.
_Rank = tuple[int, float]


def tiny(protocol: Protocol, table: Table) -> None:
    """Only the mixes that the engine misses get a row.

    A mix that the MIP does not prove counts only if the MIP's plan is better all the same.
    """
    saved = Saved("tiny-mip")
    is_optimal, serves_fewer, answers = [], [], []
    for number in range(_MIXES):
        if not protocol.only.search(name := f"mix-{number}"):
            continue
        data = tight_mix(number)
        if (key := _key(name, data)) not in saved:
            saved[key] = _mip_answer(protocol, data)
        answers.append(answer := saved[key])
        best: _Rank = (answer["missing"], answer["cost"])
        for seed in protocol.seeds():
            ours = _rank(protocol.run(Instance.from_dict(data), seed, time_limit=None).result)
            if is_miss := _is_better(best, ours):
                mip = {"mip_missing": best[0], "mip": best[1], "proven": answer["is_proven"]}
                off = gap(ours[1], best[1]) if ours[0] == best[0] else math.inf
                table.add(name, seed=seed, missing=ours[0], cost=ours[1], **mip, gap=off)
            if is_miss or answer["is_proven"]:
                is_optimal.append(not is_miss)
            serves_fewer.append(ours[0] > best[0])

    proven = [answer for answer in answers if answer["is_proven"]]
    table.summary("mixes proven", (a["is_proven"] for a in answers), (">=", 500), sum)
    table.summary("mixes not proven in time", (not a["is_proven"] for a in answers), None, sum)
    for rule in RULES:
        table.summary(
            f"proven and bound by {rule}", (rule in a["binds"] for a in proven), None, sum
        )
    table.summary("runs at the optimum, %", (100 * hit for hit in is_optimal), (">=", 99.8))
    table.summary("runs that miss", (not hit for hit in is_optimal), None, sum)
    table.summary("widest gap, %", [0.0, *table.column("gap")], ("<=", 5), max)
    table.failures("runs that serve fewer", serves_fewer)


def _key(name: str, data: dict[str, Any]) -> str:
    return f"{name} {hashlib.sha256(json.dumps(data).encode()).hexdigest()[:12]}"


def _mip_answer(protocol: Protocol, data: dict[str, Any]) -> dict[str, Any]:
    instance = Instance.from_dict(data)
    parameters = MipParameters(clones=_CLONES[len(instance.stations)])
    result = protocol.run(
        instance, 0, method="mip", parameters=parameters, time_limit=_MIP_SECONDS, threads=1
    ).result
    best = min(_rank(result), _probe(protocol, data))
    binds = [
        rule
        for rule in RULES
        if (looser := relaxed(data, rule)) != data and _is_better(_probe(protocol, looser), best)
    ]
    is_proven = result.bound is not None and result.bound.is_final
    return {
        "missing": len(result.missing),
        "cost": result.cost,
        "is_proven": is_proven,
        "binds": binds,
    }


def _probe(protocol: Protocol, data: dict[str, Any]) -> _Rank:
    limits = {"time_limit": None, "max_iterations": _PROBE_ITERATIONS, "threads": 1}
    return _rank(protocol.run(Instance.from_dict(data), 0, **limits).result)


def _rank(result: Result) -> _Rank:
    return len(result.missing), result.cost


def _is_better(one: _Rank, other: _Rank) -> bool:
    is_tie = one[0] == other[0] and math.isclose(one[1], other[1], rel_tol=1e-6, abs_tol=1e-4)
    return one < other and not is_tie
