"""The package's imports run one way. Those inside functions and for type checkers count too."""

import ast
from collections.abc import Iterator
from graphlib import TopologicalSorter
from pathlib import Path

SOURCE = Path(__file__).parents[1] / "python"
# Lowest first, as in docs/architecture.md. The package's own `__init__` is "".
LAYERS = [
    *(
        "_startup",
        "_core",
        "_errors",
        "_extras",
        "_child",
        "_validation",
        "_io",
        "_model",
        "_roads",
    ),
    *(
        "formats",
        "_generator",
        "_report",
        "_solver",
        "_ocpp",
        "_exact",
        "_solve",
        "_vroom",
        "study",
        "",
        "_server",
        "cli",
        "__main__",
    ),
]
FILES = {
    ".".join(path.relative_to(SOURCE).with_suffix("").parts).removesuffix(".__init__"): path
    for pattern in ("*.py", "*.pyi")
    for path in (SOURCE / "evrp_heri").rglob(pattern)
}


def imports_of(path: Path) -> Iterator[str]:
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else str(node.module) for name in names)


GRAPH = {module: FILES.keys() & imports_of(path) for module, path in FILES.items()}


def layer_of(module: str) -> int:
    return LAYERS.index([*module.split("."), ""][1])


def test_no_part_imports_one_above_it() -> None:
    edges = [(module, other) for module, others in GRAPH.items() for other in others]
    assert ("evrp_heri._solve", "evrp_heri._exact.mip.solving") in edges
    assert [edge for edge in edges if layer_of(edge[0]) < layer_of(edge[1])] == []


def test_no_modules_import_each_other() -> None:
    assert len(list(TopologicalSorter(GRAPH).static_order())) == len(FILES)
