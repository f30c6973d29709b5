"""Writes the model for another solver."""

import os
import re
from pathlib import Path

from evrp_heri._errors import InputError
from evrp_heri._exact.mip.parameters import MipParameters
from evrp_heri._io.files import FilePath, ensure_writable, is_among, write_bytes
from evrp_heri._io.signals import signals_held
from evrp_heri._model.instance import Instance
from evrp_heri._solver.prepared import prepared
from evrp_heri._validation import shown
from evrp_heri.formats._arguments import as_instance

_HEADINGS = {b"bin": b"binaries", b"gen": b"generals"}


def write_mip(
    instance: Instance | FilePath, path: FilePath, *, parameters: MipParameters | None = None
) -> None:
    """Writes the model of `method="mip"` as an `.lp` or `.mps` file, replaced whole or not at all.

    Its objective is the plan's cost. It is infeasible if a required customer cannot be served.

    Raises:
        InputError: The input is bad, or the instance is too large or has a rule that the model
            lacks.
    """
    if not isinstance(parameters, (MipParameters, type(None))):
        raise InputError(
            f"parameters must be MipParameters, got {shown(parameters)}", code="bad-argument"
        )
    suffix = Path(path).suffix.lower() if isinstance(path, (str, os.PathLike)) else ""
    if suffix not in (".lp", ".mps"):
        name = os.fspath(path) if isinstance(path, os.PathLike) else path
        raise InputError(
            f"the model's file must end in .lp or .mps, got {shown(name)}", code="bad-argument"
        )
    problem = as_instance(instance)
    if not isinstance(instance, Instance):
        refuse_overwriting(path, instance)
    ensure_writable(path)
    write_bytes(path, _model_file(problem, (parameters or MipParameters()).clones, suffix))


def refuse_overwriting(path: FilePath, source: FilePath) -> None:
    if is_among(path, [source]):
        raise InputError(
            f"the model would overwrite the input file {os.fspath(path)}", code="unwritable-file"
        )


def _model_file(instance: Instance, clones: int | None, suffix: str) -> bytes:
    from tempfile import TemporaryDirectory

    from evrp_heri._exact.mip.clones import default_clones
    from evrp_heri._exact.mip.highs import write
    from evrp_heri._exact.mip.model import Model
    from evrp_heri._exact.mip.network import Network, refuse_if_large
    from evrp_heri._exact.mip.places import Places

    refuse_if_large(instance, len(instance.stations))
    prepared(instance).refuse_rules("the MIP")
    places = Places(instance)
    model = Model(Network(places, clones or default_clones(places), lambda: None), lambda: None)
    model.require()
    with signals_held(), TemporaryDirectory() as folder:
        draft = Path(folder, f"model{suffix}")
        write(model.program, draft)
        content = draft.read_bytes()
    return _with_full_headings(content) if suffix == ".lp" else content


def _with_full_headings(lp: bytes) -> bytes:
    """CBC takes the short headings of HiGHS for variables, and so loses the integers.

    The model has no semi-continuous variables, and not every reader knows their empty section.
    """
    lp = re.sub(rb"(?m)^semi\r?\n", b"", lp)
    return re.sub(rb"(?m)^(bin|gen)(?=\r?$)", lambda short: _HEADINGS[short[0]], lp)
