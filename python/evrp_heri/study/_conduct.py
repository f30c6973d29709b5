"""Takes a study from its variants to its table."""

from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from evrp_heri._errors import InputError, Problem
from evrp_heri._io.drafts import all_or_none, at_once
from evrp_heri._model.instance import Instance
from evrp_heri._model.parameters import HacoParameters
from evrp_heri.study._cases import Case
from evrp_heri.study._chain import chain
from evrp_heri.study._dispatch import Dispatch, Work
from evrp_heri.study._folder import Folder
from evrp_heri.study._job import Failure, Job, failure
from evrp_heri.study._options import Options
from evrp_heri.study._row import Row, Setting, figures
from evrp_heri.study._table import Table


@dataclass(frozen=True)
class Variant:
    """One setting. `change` raises `InputError` for an instance that it makes no sense for."""

    setting: Setting
    method: str
    change: Callable[[Instance], Instance] = lambda instance: instance
    parameters: HacoParameters | None = None


def conduct(
    study: str,
    cases: Sequence[Case],
    variants: Sequence[Variant],
    options: Options,
    *,
    chained: bool = False,
) -> Table:
    """`chained` variants go from strict to permissive, and each starts from the one before."""
    if options.get("parameters") and all(variant.method != "haco" for variant in variants):
        raise InputError(
            'parameters are for method "haco", which this study does not run', code="bad-argument"
        )
    rows, jobs = _lay_out(cases, variants, options)
    inputs = tuple(case.path.absolute() for case in cases if case.path)
    out = options.get("out")
    folder = None if out is None else Folder(out, study, rows, inputs)

    size = len(variants) if chained else 1
    works = {
        first: Work(chain([jobs[first + step] for step in range(size)]), size)
        for first in list(jobs)[::size]
    }
    firsts = {id(work): first for first, work in works.items()}
    store, final = folder.store if folder else None, {}
    try:
        with closing(Dispatch(list(works.values()), store, options)) as runs:
            for work in runs.finished():
                for index, outcome in enumerate(work.outcomes or (), firsts[id(work)]):
                    final[index] = replace(rows[index], **figures(jobs[index].instance, outcome))
    except KeyboardInterrupt:
        if folder:
            with at_once():
                folder.keep(final)
        raise
    final = dict(enumerate(rows)) | final
    table = Table(study, tuple(final.values()), inputs)
    if folder:
        with all_or_none():
            folder.keep(final)
            table.write(folder.table)
    return table


def _lay_out(
    cases: Sequence[Case], variants: Sequence[Variant], options: Options
) -> tuple[list[Row], dict[int, Job]]:
    """A row for every run, failed until it is solved, and the jobs by the index of their row."""
    rows: list[Row] = []
    jobs: dict[int, Job] = {}
    problems = []
    for case in cases:
        changed = _changed(case, variants)
        error = None
        if isinstance(changed, Failure):
            error = changed.message
            is_named = case.path is not None and error.startswith(str(case.path))
            text = error if is_named else f"{case.path or case.name}: {error}"
            problems.append(Problem(text, changed.code))
        for seed in options["seeds"]:
            for step, variant in enumerate(variants):
                if not isinstance(changed, Failure):
                    jobs[len(rows)] = _job(changed[step], variant, seed, options)
                row = Row(
                    instance=case.name,
                    setting=dict(variant.setting),
                    method=variant.method,
                    seed=seed,
                    status="failed",
                    error=error,
                )
                rows.append(row)
    if not jobs:
        raise InputError(*problems)
    return rows, jobs


def _changed(case: Case, variants: Sequence[Variant]) -> list[Instance] | Failure:
    if isinstance(case.content, Failure):
        return case.content
    try:
        return [variant.change(case.content) for variant in variants]
    except InputError as error:
        return failure(error)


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
