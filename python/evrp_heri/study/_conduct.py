"""Takes a study from its variants to its table."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from evrp_heri._errors import InputError, Problem, warn
from evrp_heri._io.drafts import all_or_none, at_once
from evrp_heri._model.calendar import days_in
from evrp_heri._model.checks.warnings import warnings_about
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri.study._cases import Case
from evrp_heri.study._dispatch import Dispatch, Work
from evrp_heri.study._drained import Refill
from evrp_heri.study._folder import Folder
from evrp_heri.study._job import Failure, Job, failure
from evrp_heri.study._options import Options
from evrp_heri.study._rounds import Priced, rounds
from evrp_heri.study._row import Row, Setting, figures
from evrp_heri.study._table import DAYS_PER_YEAR, Table
from evrp_heri.study._text import named


@dataclass(frozen=True)
class Variant:
    """One setting. Its functions raise `InputError` for an instance that it makes no sense for."""

    setting: Setting
    method: str
    change: Callable[[Instance], Instance] = lambda instance: instance
    parameters: HacoParameters | None = None
    yearly_cost: Callable[[Instance], float] = lambda instance: 0.0


def conduct(
    study: str,
    cases: Sequence[Case],
    variants: Sequence[Variant],
    options: Options,
    *,
    shares_plans: bool = True,
    days_per_year: float = DAYS_PER_YEAR,
    other_inputs: Iterable[Path] = (),
) -> Table:
    """Without `shares_plans`, each row is one search on its own."""
    if options.get("parameters") and all(variant.method != "haco" for variant in variants):
        raise InputError(
            'parameters are for method "haco", which this study does not run', code="bad-argument"
        )
    rows, jobs = _lay_out(cases, variants, options)
    inputs = tuple(path.absolute() for path in (*(c.path for c in cases), *other_inputs) if path)
    out = options.get("out")
    folder = None if out is None else Folder(out, study, rows, inputs)
    if folder and shares_plans and variants[0].method == "auto":
        starts = folder.store.inherited(study, folder.plans)
        jobs = {index: replace(job, initial=starts[index]) for index, job in jobs.items()}

    works = []
    size = len(rows) // len(cases)
    for number, case in enumerate(cases):
        day = list(range(number * size, (number + 1) * size))
        if day[0] in jobs and isinstance(case.content, Instance):
            refill = Refill(case.content, options["drained_price"])
            for together in [day] if shares_plans else ([index] for index in day):
                works.append(Work(rounds([jobs[index] for index in together], refill), together))
    store, final = folder.store if folder else None, {}
    try:
        with closing(Dispatch(works, store, options)) as runs:
            for index, result in runs.finished():
                final[index] = replace(rows[index], **_fields(jobs[index].instance, result))
    except KeyboardInterrupt:
        if folder:
            with at_once():
                folder.keep(final)
        raise
    final = dict(enumerate(rows)) | final
    table = Table(study, tuple(final.values()), inputs, _days_per_year=days_per_year)
    if folder:
        with all_or_none():
            folder.keep(final)
            table.write(folder.table)
            table.write_summaries(folder.summaries)
    return table


def _fields(instance: Instance, result: Priced | Failure) -> dict[str, Any]:
    if isinstance(result, Failure):
        return {"error": result.message}
    kwh, cost, shortfall = result.drained
    drained = {"drained_kwh": kwh, "drained_cost": cost, "shortfall_kwh": shortfall}
    return figures(instance, result.found) | drained | {"is_borrowed": result.is_borrowed}


def _lay_out(
    cases: Sequence[Case], variants: Sequence[Variant], options: Options
) -> tuple[list[Row], dict[int, Job]]:
    """A row for every run, failed until it is solved, and the jobs by the index of their row."""
    rows: list[Row] = []
    jobs: dict[int, Job] = {}
    problems = []
    warned: set[str] = set()
    for case in cases:
        changed = _changed(case, variants, warned)
        error, days = None, days_in(case.content) if isinstance(case.content, Instance) else 1
        if isinstance(changed, Failure):
            error = changed.message
            is_named = case.path is not None and error.startswith(str(case.path))
            text = error if is_named else f"{case.path or case.name}: {error}"
            problems.append(Problem(text, changed.code))
        for seed in options["seeds"]:
            for step, variant in enumerate(variants):
                yearly_cost = 0.0
                if not isinstance(changed, Failure):
                    instance, yearly_cost = changed[step]
                    jobs[len(rows)] = _job(instance, variant, seed, options)
                row = Row(
                    instance=case.name,
                    setting=dict(variant.setting),
                    method=variant.method,
                    seed=seed,
                    status="failed",
                    error=error,
                    yearly_cost=yearly_cost,
                    days=days,
                )
                rows.append(row)
    if not jobs:
        raise InputError(*problems)
    return rows, jobs


def _changed(
    case: Case, variants: Sequence[Variant], warned: set[str]
) -> list[tuple[Instance, float]] | Failure:
    """Each variant's instance and yearly cost. Warns once of what a change has brought in."""
    if isinstance(day := case.content, Failure):
        return day
    warned.update(warnings_about(day.customers, day.stations, day.vehicle_types))
    changed = []
    for variant in variants:
        try:
            instance = variant.change(day)
            changed.append((instance, variant.yearly_cost(instance)))
        except InputError as error:
            return failure(error)
        for words in warnings_about(instance.customers, instance.stations, instance.vehicle_types):
            if words not in warned:
                warned.add(words)
                warn(f"{named(variant.setting)}: {words}")
    return changed


def _job(instance: Instance, variant: Variant, seed: int, options: Options) -> Job:
    parameters = variant.parameters or options.get("parameters")
    return Job(
        instance=instance,
        method=variant.method,
        seed=seed,
        time_limit=options["time_limit"],
        max_iterations=options["max_iterations"],
        threads=options["threads"],
        parameters=parameters if variant.method == "haco" else None,
    )
