"""The commands and their flags. Click's own layout depends on the terminal, and is not used."""

import inspect
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import click

from evrp_heri.cli import main
from evrp_heri.cli.options import override_options, search_options
from evrp_heri.cli.outputs import report_option
from evrp_heri.cli.studying import study_options
from scripts.reference.markdown import anchor, described, listed, table
from scripts.reference.values import figure

_SHARED = {
    "Reading an instance": override_options,
    "Searching": search_options,
    "Writing reports": report_option,
    "Running studies": study_options,
}


def page() -> Iterator[str]:
    yield from ("# Command line", _help("evrp-heri", main))
    yield (
        "Results go to standard output, and progress and errors to standard error. Each command\n"
        "takes `--help`, and `evrp-heri --version` prints the version."
    )
    commands = dict(_commands(main))
    yield table(
        ["Command", "What it does"],
        (
            (f"[`{name}`](#{anchor(name)})", _help(name, command).partition("\n")[0])
            for name, command in commands.items()
        ),
    )
    groups: dict[str, list[click.Option]] = {}
    for title, decorate in _SHARED.items():
        groups[title] = _without(_added_by(decorate), groups)[0]
    yield "## Commands"
    for name, command in commands.items():
        own, shared = _without(_options(command), groups)
        yield from (f"### {name}", f"```text\nevrp-heri {name} {_usage(command)}\n```")
        yield from (_help(name, command), _table(own))
        if shared:
            links = ", ".join(f"[{title.lower()}](#{anchor(title)})" for title in shared)
            yield f"It takes the shared flags for {links}."
    yield "## Shared flags"
    for title, options in groups.items():
        yield from (f"### {title}", _table(options))


def _commands(group: click.Command, prefix: str = "") -> Iterator[tuple[str, click.Command]]:
    for name, command in getattr(group, "commands", {}).items():
        yield prefix + name, command
        yield from _commands(command, f"{prefix}{name} ")


def _options(command: click.Command) -> list[click.Option]:
    return [each for each in command.params if isinstance(each, click.Option)]


def _added_by(decorate: Callable[..., Any]) -> list[click.Option]:
    return _options(click.command()(decorate(lambda: None)))


def _without(
    options: list[click.Option], groups: dict[str, list[click.Option]]
) -> tuple[list[click.Option], list[str]]:
    """The options that no group describes, and the groups that are among them in full."""
    flags = {option.opts[0] for option in options}
    shared = [title for title, group in groups.items() if {o.opts[0] for o in group} <= flags]
    known = {(option.opts[0], option.help) for title in shared for option in groups[title]}
    return [option for option in options if (option.opts[0], option.help) not in known], shared


def _help(name: str, command: click.Command) -> str:
    """Click keeps the layout of a paragraph that begins with a backspace."""
    parts = described(name, inspect.cleandoc(command.help or "")).split("\n\n")
    return "\n\n".join(f"```text{part[1:]}\n```" if part[0] == "\b" else part for part in parts)


def _usage(command: click.Command) -> str:
    if isinstance(command, click.Group):
        return "COMMAND"
    words = ["[FLAGS]"] if _options(command) else []
    for argument in (each for each in command.params if isinstance(each, click.Argument)):
        word = argument.metavar or "|".join(_choices(argument)) or str(argument.name).upper()
        words.append(word if argument.required else f"[{word}]")
    return " ".join(words)


def _choices(parameter: click.Parameter) -> list[str]:
    return list(getattr(parameter.type, "choices", ()))


def _table(options: Iterable[click.Option]) -> str:
    return table(["Flag", "Meaning", "Default"], map(_row, options))


def _row(option: click.Option) -> list[str]:
    text, *worded = re.split(r"\s*\[default: (.*)\]", option.help or "")
    text = described(option.opts[0], text)
    choices, value = _choices(option), option.metavar or ("" if option.is_flag else "SHARE")
    if choices or value.islower():
        text, value = f"{text} One of {listed(choices or value.split('|'))}.", "NAME"
    if isinstance(option.type, click.IntRange) and option.type.max:
        text += f" From {option.type.min} to {option.type.max}."
    if option.envvar:
        text += f" Or set `{option.envvar}`."
    default: Any = option.default
    plain = figure(default) if type(default) in (int, float) else ""
    plain = f"`{default}`" if type(default) is str else plain
    flag = f"{option.opts[0]} {value}".strip()
    return [f"`{flag}`", text, "required" if option.required else "".join(worded) or plain]
