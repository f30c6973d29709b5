"""A table for a terminal."""

import math
from collections.abc import Iterator, Sequence

from evrp_heri._model.summary import count
from evrp_heri._validation import shown
from evrp_heri.study._groups import Group, by_instance, solved
from evrp_heri.study._row import Row, Setting, label, worded
from evrp_heri.study._summary import Summary, by_winter, cheapest, summaries

_MOST_NAMED = 5
_MOST_NOTES = 12

_Line = dict[str, str]


def text(rows: Sequence[Row], days_per_year: float, is_general: bool) -> str:
    """The general study has a line a variant. The others have one for each instance too."""
    usable = solved(rows) or rows
    days, overall = len(by_instance(usable)), summaries(usable, days_per_year)
    blocks = [] if is_general else [(name, day.rows) for name, day in by_instance(rows).items()]
    if is_general or days > 1:
        blocks.append(("" if is_general else f"mean of {days}", usable))
    lines = [
        {"instance": one_line(name), **line}
        for name, runs in blocks
        for line in _lines(summaries(runs, days_per_year), is_general)
    ]
    notes = [*_legend(rows, overall, days if is_general else 1), *_troubles(rows, overall)]
    if is_general:
        notes += ["", *_verdicts(overall, days_per_year)]
        if lost := len(by_instance(rows)) - days:
            notes.append(f"This leaves out {count(lost, 'day')} that failed.")
    return "\n".join([*_aligned(lines, ["instance", *rows[0].setting, ""]), *map(one_line, notes)])


def one_line(words: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in words)


def named(setting: Setting) -> str:
    words = (
        str(value) if name == "variant" else f"{name.removesuffix('.open')} {worded(value)}"
        for name, value in setting.items()
    )
    return ", ".join(words)


def remark(summary: Summary, rivals: Sequence[Summary]) -> str:
    if not summary.is_complete or len(rivals) == 1:
        return Group(summary.rows).caveat
    if not summary.difference:
        return "cheapest" if summary is cheapest(rivals) else "as cheap"
    if summary.is_within_spread is None:
        return "one seed: may be luck"
    return "within the spread" if summary.is_within_spread else ""


def _lines(every: Sequence[Summary], is_general: bool) -> Iterator[_Line]:
    is_drained = any(abs(each.drained_cost) > 0.005 for each in every)
    is_yearly = any(each.yearly_cost for each in every)
    rows = [row for each in every for row in each.rows]
    has_site = any(row.peak_kw for row in rows)
    has_peaks = any(row.costs and row.costs.peaks for row in rows)
    for rivals in by_winter(every).values():
        for each in rivals:
            mean = Group(each.rows).mean
            is_above = each.difference and len(rivals) > 1
            yield {
                **{name: one_line(str(worded(value))) for name, value in each.setting.items()},
                "cost": _number(each.cost),
                "charging cost": _number(mean("cost_charging")),
                "demand charge": _number(mean("cost_peaks")) if has_peaks else "",
                "swap cost": _number(mean("cost_swaps")),
                "drained": _number(each.drained_cost) if is_drained else "",
                "total": _number(each.total) if is_drained else "",
                "spread": "" if each.spread is None else _number(each.spread),
                "yearly cost": _number(each.yearly_cost, 0) if is_yearly else "",
                "yearly total": _number(each.yearly_total, 0) if is_yearly else "",
                "kWh": _number(mean("energy_kwh"), 1),
                "peak kW": _number(mean("peak_kw"), 1) if has_site else "",
                "vehicles": _number(mean("vehicles"), 1),
                "swaps": _number(mean("swaps"), 1),
                "queue min": "" if is_general else _number(mean("queue_min"), 1),
                "seconds": "" if is_general else _number(mean("seconds")),
                "dearer by": percent(each.difference or 0) if is_above else "",
                "": remark(each, rivals),
            }


def percent(share: float) -> str:
    return f"{100 * share:.{2 if share < 0.001 else 1}f} %"


def _number(value: float, decimals: int = 2) -> str:
    return "-" if math.isnan(value) else f"{value:,.{decimals}f}".removesuffix(".0")


def _aligned(lines: list[_Line], on_the_left: Sequence[str]) -> Iterator[str]:
    """Without the columns that are empty."""
    headings = {name: name for name in lines[0] if any(line[name] for line in lines)}
    widths = {name: max(len(line[name]) for line in (headings, *lines)) for name in headings}
    for line in (headings, *lines):
        cells = (
            (str.ljust if name in on_the_left else str.rjust)(line[name], width)
            for name, width in widths.items()
        )
        yield "  ".join(cells).rstrip()


def _legend(rows: Sequence[Row], overall: Sequence[Summary], days: int) -> Iterator[str]:
    seeds = len({row.seed for row in rows})
    longest = max(row.days for row in rows)
    if longest > 1:
        yield f"An instance holds up to {longest:,} working days, and its figures are for them all."
    each_is = "instance" if longest > 1 else "day"
    over = [count(n, noun) for n, noun in ((days, each_is), (seeds, "seed")) if n > 1]
    if over:
        spread = " The spread is from the cheapest seed to the dearest." if seeds > 1 else ""
        yield f"Each line is the mean over {' and '.join(over)}.{spread}"
    short = [f"{_where('', each.setting)}{kwh:,.0f} kWh" for each, kwh in _shortfalls(overall)]
    if short:
        yield (
            "The depot has no room to put back all that a day drains. "
            f"Priced as on the road: {_some(short, '; ')}."
        )


def _shortfalls(overall: Sequence[Summary]) -> Iterator[tuple[Summary, float]]:
    for each in overall:
        if each.is_complete and (kwh := Group(each.rows).mean("shortfall_kwh")) >= 0.5:
            yield each, kwh


def _where(day: str, setting: Setting) -> str:
    words = ", ".join(filter(None, (day, named(setting))))
    return words and f"{words}: "


def _some(words: Sequence[str], joint: str = ", ") -> str:
    more = len(words) - _MOST_NAMED
    return joint.join(words[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def _troubles(rows: Sequence[Row], overall: Sequence[Summary]) -> Iterator[str]:
    unserved = [
        f"  {_where(day, each.setting)}{_some(list(map(shown, customers)))}"
        for each in overall
        for day, customers in each.unserved.items()
    ]
    if unserved:
        yield "An incomplete plan's cost is not comparable. Left unserved, though required:"
        yield from unserved[:_MOST_NOTES]
        if len(unserved) > _MOST_NOTES:
            yield f"  and {len(unserved) - _MOST_NOTES:,} more lines, which the CSV has"
    failures: dict[tuple[str, str], list[Row]] = {}
    for row in rows:
        if row.error is not None:
            failures.setdefault((row.instance, row.error), []).append(row)
    for (name, error), runs in failures.items():
        settings = _some(list(dict.fromkeys(label(row.setting) for row in runs)))
        where = f"{name} ({settings})" if settings else name
        yield f"{count(len(runs), 'run')} of {where} failed: {' '.join(error.split())}"


def _verdicts(overall: Sequence[Summary], days_per_year: float) -> Iterator[str]:
    """Names the cheapest that serves everyone, and what cannot be told from it."""
    for winter, rivals in by_winter(overall).items():
        weather = f" at {named(dict(winter))}" if winter else ""
        if (best := cheapest(rivals)) is None:
            yield f"No variant serves everyone{weather}."
            continue
        bought = named({name: v for name, v in best.setting.items() if name not in dict(winter)})
        yield (
            f"Cheapest that serves everyone{weather}: {bought}, "
            f"at {best.yearly_total:,.0f} a year of {days_per_year:g} days."
        )
        if close := sum(bool(each.is_within_spread) for each in rivals):
            verb = "is" if close == 1 else "are"
            yield f"  {count(close, 'other')} {verb} within the spread, and may be as cheap."
        if any(each.difference and each.is_within_spread is None for each in rivals):
            yield "  One seed cannot tell that from luck; give several."
