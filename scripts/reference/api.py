"""The public names. Signatures are read from the source, which no version of Python rewords."""

import ast
import dataclasses
import inspect
import sys
from collections.abc import Iterator
from functools import cache
from typing import Any

import evrp_heri as ev
from evrp_heri import _errors
from evrp_heri._model.meanings import entries, meanings
from scripts.reference.fields import SECTIONS, fields_table
from scripts.reference.markdown import anchor, described, listed, prose, table
from scripts.reference.values import heading

_RECORDS = {cls for classes in SECTIONS.values() for cls in classes}
_WIDTH = 88
_INTRODUCTION = """\
# Python API

Everything that `evrp_heri` exports; `help()` shows the same texts. Any other name is private. In the
signatures, `FilePath` is a `str` or a path, and `Readable` and `Writable` are open files or buffers.
Other aliases, such as `Source` and `Table`, stand for what the argument's description lists.
[Solving](solving.md) has the limits, reasons and errors, and [the recipes](../recipes/python.md) have examples."""  # noqa: E501


def page() -> Iterator[str]:
    yield _INTRODUCTION
    public = {name: getattr(ev, name) for name in ev.__all__}
    functions = {name: each for name, each in public.items() if inspect.isfunction(each)}
    classes = {name: each for name, each in public.items() if inspect.isclass(each)}
    owners: dict[str, str] = {}
    yield "## Functions"
    for name, function in functions.items():
        yield from _function(f"### {name}", function)
    yield "## Classes"
    # `Replanned` has all that a `Result` has, so that comes first.
    for name in sorted(classes, key=lambda name: (name == "Replanned", name)):
        yield from _class(
            f"{name} (class)" if name.lower() in functions else name, classes[name], owners
        )
    yield from ("## study", prose("study", ev.study.__doc__))
    for name in sorted(ev.study.__all__, key=str.istitle):
        each, title = getattr(ev.study, name), f"study.{name}"
        yield from (
            _class(title, each, owners) if name.istitle() else _function(f"### {title}", each)
        )


def _function(title: str, function: Any) -> Iterator[str]:
    yield from (title, _signature(function), prose(title, function.__doc__))
    for section, noun in (("Args", "Argument"), ("Raises", "Raises")):
        rows = [(f"`{name}`", text) for name, text in entries(function.__doc__, section).items()]
        yield table([noun, "Meaning"], rows)


def _signature(function: Any, name: str = "") -> str:
    node = _definition(function)
    arguments, parts = node.args, []
    padding = [None] * (len(arguments.args) - len(arguments.defaults))
    for argument, default in zip(
        [*arguments.args, *arguments.kwonlyargs],
        [*padding, *arguments.defaults, *arguments.kw_defaults],
        strict=True,
    ):
        if argument in arguments.kwonlyargs[:1]:
            parts.append("*")
        if argument.arg not in ("self", "cls"):
            parts.append(_source(argument) + (f" = {_source(default)}" if default else ""))
    parts += [f"**{arguments.kwarg.arg}"] if arguments.kwarg else []
    start, end = f"{name or node.name}(", ")" if name else f") -> {_source(node.returns)}"
    line = start + ", ".join(parts) + end
    if len(line) > _WIDTH:
        line = "\n".join([start, *(f"    {part}," for part in parts), end])
    # Not `python`, as those blocks are run.
    return f"```py\n{line}\n```"


def _class(title: str, cls: type, owners: dict[str, str]) -> Iterator[str]:
    """`owners` has the class under which each member stands, so that none is shown twice."""
    # A dataclass without a docstring is given its signature as one.
    yield from (f"### {title}", prose(title, ast.get_docstring(_definition(cls))))
    bases = [base for base in reversed(cls.__mro__) if base.__module__.startswith("evrp_heri")]
    members = {name: (base, own) for base in bases for name, own in vars(base).items()}
    fields = (
        [each.name for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    )
    if cls in _RECORDS:
        yield f"It takes and has [these fields](fields.md#{anchor(heading(cls.__name__))})."
        fields = []
    elif cls.__name__.endswith("Parameters"):
        yield fields_table(cls)
        fields = []
    elif cls is ev.Dispatch:
        yield from (_signature(cls.__init__, title), prose(title, cls.__init__.__doc__))
    types: dict[str, tuple[type, Any]] = {
        _source(node.target): (base, _source(node.annotation))
        for base in bases
        for node in _definition(base).body
        if isinstance(node, ast.AnnAssign)
    }
    rows: list[tuple[str, str, str | None]] = []
    methods: list[str] = []
    shared: dict[str, list[str]] = {}
    for name in dict.fromkeys([*fields, *members]):
        base, own = types[name] if name in fields else members[name]
        is_method = isinstance(own, classmethod) or inspect.isfunction(own)
        if name.startswith("_") or not (name in fields or is_method or isinstance(own, property)):
            continue
        if (owner := owners.setdefault(f"{base.__name__}.{name}", title)) != title:
            shared.setdefault(owner, []).append(name)
        elif is_method:
            methods += _function(
                f"#### {title.removesuffix(' (class)')}.{name}", getattr(cls, name)
            )
        elif name in fields:
            rows.append((name, own, meanings(cls).get(name)))
        else:
            rows.append((name, _source(_definition(own.fget).returns), own.__doc__))
    for owner, names in shared.items():
        yield f"As [`{owner}`](#{anchor(owner)}) does, it has {listed(names)}."
    yield table(
        ["Attribute", "Meaning", "Type"],
        (
            (f"`{name}`", " ".join(described(f"{title}.{name}", text).split()), f"`{kind}`")
            for name, kind, text in rows
        ),
    )
    yield from methods


def _definition(thing: Any) -> Any:
    module = sys.modules[thing.__module__]
    # The errors give the package as their module, for the sake of tracebacks.
    node = _tree(_errors if module is ev else module)
    for name in thing.__qualname__.split("."):
        node = [each for each in node.body if getattr(each, "name", "") == name][-1]
    return node


@cache
def _tree(module: Any) -> Any:
    return ast.parse(inspect.getsource(module))


def _source(node: Any) -> str:
    if isinstance(node, ast.Name) and node.id in ("_P", "_Self"):
        return "Self"
    return ast.unparse(node).replace("'", '"').replace("[_P]", "[Self]")
