"""The packages hold what they should, and work in a new environment outside the checkout."""

import email
import re
import shutil
import sys
import tarfile
from pathlib import Path

import pytest
from markdown_it import MarkdownIt

from scripts import check_packages, package_readme
from scripts.check_packages import ROOT, SMOKE_TEST, SOURCES, install, new_environment, run
from scripts.package_readme import for_package, web_address

HOME = "https://example.org/us/fleet"

needs_git = pytest.mark.skipif(shutil.which("git") is None, reason="needs git")
needs_clone = pytest.mark.skipif(not (ROOT / ".git").exists(), reason="needs a clone")


@pytest.mark.install
@needs_clone
def test_a_built_wheel_is_whole_and_passes_the_smoke_test(tmp_path: Path) -> None:
    run(sys.executable, "-m", "maturin", "build", "--out", tmp_path, cwd=ROOT)
    python = new_environment(sys.executable, tmp_path / "env")
    install(python, f"{check_packages.checked_wheel(tmp_path)}[server]")
    assert "server works" in run(python, SMOKE_TEST, "server", cwd=tmp_path)


@pytest.mark.install
@needs_git
def test_a_git_url_installs_and_solves(tmp_path: Path) -> None:
    # A new repository of the working tree, so that uncommitted changes are tested too.
    repository = tmp_path / "repository"
    run("git", "init", repository, cwd=tmp_path)
    author = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"]
    git = ["git", "--git-dir", repository / ".git", "--work-tree", ROOT, *author]
    run(*git, "add", *SOURCES, cwd=ROOT)
    run(*git, "commit", "--no-verify", "--message", "Snapshot", cwd=ROOT)
    python = new_environment(sys.executable, tmp_path / "env")
    # Packaging is the same under either profile, and this one builds in a fraction of the time.
    build = {"MATURIN_PEP517_ARGS": "--profile dev", "CARGO_TARGET_DIR": f"{ROOT}/target/install"}
    install(python, f"git+{repository.as_uri()}", **build)
    solve = ["solve", ROOT / "examples" / "day.json", "--max-iterations", 200, "--report", "a.html"]
    run(python.with_name("evrp-heri"), *solve, cwd=tmp_path)
    assert "ring-road" in (tmp_path / "a.html").read_text(encoding="utf-8")


def targets(markdown: str) -> list[str]:
    html = MarkdownIt().enable("table").render(markdown)
    return re.findall(r"""<\w[^>]*\s(?:href|src|srcset)=["']?([^"'\s>]*)""", html)


@needs_clone
def test_the_sdist_is_whole_and_its_description_has_no_relative_link(tmp_path: Path) -> None:
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    sdist = check_packages.build_sdist(Path(sys.executable), tmp_path / "copy", tmp_path, HOME)
    with tarfile.open(sdist) as archive:
        facts = archive.extractfile(sdist.name.replace(".tar.gz", "/PKG-INFO")).read().decode()
    found = targets(email.message_from_string(facts).get_payload())
    assert len(found) == len(targets(readme))
    assert f"{HOME}/blob/{package_readme.git('rev-parse', 'HEAD')}/LICENSE" in found
    assert all("://" in each for each in (*found, *targets(for_package(readme, None, ""))))
    assert (ROOT / "README.md").read_text(encoding="utf-8") == readme


@pytest.mark.parametrize(
    ("given", "linked", "plain"),
    [
        ("[a\n`b[0]`](docs/c.md#d)", "[a\n`b[0]`](@/blob/v1/docs/c.md#d)", "a\n`b[0]`"),
        ('[a](#b "c")', '[a](@/blob/v1/README.md#b "c")', "a"),
        ("![a](b.png)", "![a](@/raw/v1/b.png)", ""),
        ("[![a](b.png)](c.md)", "[![a](@/raw/v1/b.png)](@/blob/v1/c.md)", ""),
        ('<img alt="a" src="b.png" width="9">', '<img alt="a" src="@/raw/v1/b.png" width="9">', ""),
        ("[a](https://example.com/b)",) * 3,
        ("`a[0](b)`\n```python\nc[0](d)  # `\n```",) * 3,
    ],
)
def test_a_relative_link_becomes_absolute_or_text(given: str, linked: str, plain: str) -> None:
    assert for_package(given, f"{HOME}/", "v1") == linked.replace("@", HOME)
    assert for_package(given, None, "v1") == plain


@pytest.mark.parametrize(
    ("remote", "address"),
    [
        (f"{HOME}.git", HOME),
        ("https://me:secret@example.org/us/fleet", HOME),
        ("git@example.org:us/fleet.git", HOME),
        ("ssh://git@example.org:2222/us/fleet.git", HOME),
        ("/home/me@work/fleet", None),
    ],
)
def test_the_address_of_a_remote(remote: str, address: str | None) -> None:
    assert web_address(remote) == address
