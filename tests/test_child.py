"""Child processes: their pipes, and a `sys.executable` that is not the Python that it seems."""

import os
import sys
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

import evrp_heri as ev
from evrp_heri._child import Child, Send
from evrp_heri._exact.mip import supervisor
from tests.support.cases import line_instance
from tests.support.mip import solved

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs shell scripts")


def script(path: Path, body: str) -> str:
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


def own_process(send: Send, _: object) -> int:
    send("news")
    return os.getpid()


def fail(*_: object) -> None:
    raise ev.InputError("a", "b")


def use_standard_streams(content: bytes, *_: object) -> bytes:
    for descriptor in (0, 1):
        assert os.path.samestat(os.fstat(descriptor), os.stat(os.devnull))
    os.write(1, b"noise")
    return content + sys.stdin.buffer.read()


def where_it_runs() -> int:
    news: list[str] = []
    with closing(Child()) as child:
        process = child.run(own_process, news.append)
        with pytest.raises(ev.InputError) as caught:
            child.run(fail)
        assert child.run(own_process) == process
    assert (news, caught.value.problems) == (["news"], ("a", "b"))
    return process


@pytest.fixture(autouse=True)
def importable(monkeypatch: pytest.MonkeyPatch) -> None:
    """Lets a child find this module's tasks."""
    monkeypatch.syspath_prepend(Path(__file__).parents[1])


def test_a_task_has_the_null_device_for_its_standard_streams() -> None:
    every_byte = bytes(range(256)) + b"\r\n"
    with closing(Child()) as child:
        for content in (every_byte, every_byte * 1000):
            assert child.run(partial(use_standard_streams, content)) == content


def test_an_embedding_host_is_never_started(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(sys, "executable", script(tmp_path / "host", f"touch '{tmp_path}/ran'"))
    monkeypatch.setattr(supervisor, "_MOST_COLUMNS_IN_THREAD", 0)
    assert solved(line_instance()).cost == pytest.approx(124)
    (row,) = ev.study.batch([line_instance()], max_iterations=20, workers=1).rows
    assert row.cost == pytest.approx(124)
    assert not (tmp_path / "ran").exists()


def test_a_python_that_does_not_answer_gives_way_to_the_installed_one(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(sys, "executable", script(tmp_path / "python3", "echo usage; exit 2"))
    assert where_it_runs() != os.getpid()


def test_what_python_prints_on_starting_does_no_harm(
    tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    chatty = script(tmp_path / "python", f"printf 'hello\\nagain'; exec '{sys.executable}' \"$@\"")
    for name, value in {"executable": chatty, "exec_prefix": "", "base_exec_prefix": ""}.items():
        monkeypatch.setattr(sys, name, value)
    assert where_it_runs() != os.getpid()


@pytest.mark.parametrize("executable", [None, "", "/nowhere/python"])
def test_without_an_interpreter_the_thread_does_the_work(
    executable: str | None, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    monkeypatch.setattr(sys, "executable", executable)
    for name in ("exec_prefix", "base_exec_prefix"):
        monkeypatch.setattr(sys, name, str(tmp_path))
    assert where_it_runs() == os.getpid()
