"""Builds the wheel and the sdist, installs each outside the checkout, and runs the smoke test.

python -m scripts.check_packages [PYTHON ...] [--out FOLDER] [--repository URL]

Each package is tried on each Python, first without extras and then with all. It needs git and Rust.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from scripts import package_readme
from scripts.smoke_test import EXTRAS, ROOT, CommandError

SOURCES = ["Cargo.lock", "Cargo.toml", "LICENSE", "README.md", "pyproject.toml", "python", "rust"]
SMOKE_TEST = ROOT / "scripts" / "smoke_test.py"


def run(*command: object, cwd: Path, **variables: str) -> str:
    # Nothing may lead back to the checkout, or keep Python from saving its bytecode.
    unwanted = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE", "GIT_")
    env = {k: v for k, v in os.environ.items() if not k.startswith(unwanted)} | variables
    words = list(map(str, command))
    done = subprocess.run(words, cwd=cwd, env=env, capture_output=True, errors="replace")
    if done.returncode:
        raise CommandError(f"{' '.join(words)}\n{done.stdout}{done.stderr}")
    return done.stdout


def new_environment(python: str, folder: Path) -> Path:
    """Gives its interpreter."""
    run(python, "-m", "venv", folder, cwd=folder.parent)
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(python: Path, requirement: object, **variables: str) -> None:
    run(python, "-m", "pip", "install", "--no-compile", requirement, cwd=python.parent, **variables)


def sources() -> set[str]:
    names = package_readme.git("ls-files", "-z", "-co", "--exclude-standard", *SOURCES).split("\0")
    return {name for name in names if (ROOT / name).is_file()}


def build_sdist(python: Path, copy: Path, out: Path, repository: str | None) -> Path:
    """From a `copy` of the sources, since that gets another README than the checkout has."""
    for name in (wanted := sources()):
        (copy / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, copy / name)
    package_readme.write(copy / "README.md", repository)
    run(python, "-m", "maturin", "sdist", "--out", out, cwd=copy)
    (sdist,) = out.glob("*.tar.gz")
    with tarfile.open(sdist) as archive:
        held = {member.name.partition("/")[2] for member in archive if member.isfile()}
    _ensure_same(sdist, held - {"PKG-INFO"}, wanted)
    return sdist


def checked_wheel(folder: Path) -> Path:
    """It serves every Python, and holds the package's own files and one extension module."""
    (wheel,) = folder.glob("*-cp310-abi3-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        held = {f"python/{name}" for name in archive.namelist() if ".dist-info/" not in name}
    core = "python/evrp_heri/_core" + (".pyd" if os.name == "nt" else ".abi3.so")
    _ensure_same(wheel, held, {core, *(name for name in sources() if name.startswith("python/"))})
    return wheel


def _ensure_same(package: Path, held: set[str], wanted: set[str]) -> None:
    lacking, junk = sorted(wanted - held), sorted(held - wanted)
    assert held == wanted, f"{package.name} lacks {lacking}, and should not hold {junk}"


def build(python: str, folder: Path, out: Path, repository: str | None) -> dict[str, Path]:
    """Gives what to install for each package. For the sdist, that is pip's own wheel of it."""
    builder, copy, made = new_environment(python, folder / "env"), folder / "copy", folder / "made"
    install(builder, "maturin>=1.9.4,<2")
    sdist = build_sdist(builder, copy, made, repository)
    # The sdist is compiled first and from nothing. The wheel then has little left to compile.
    target = {"CARGO_TARGET_DIR": str(folder / "target")}
    run(builder, "-m", "pip", "wheel", "--no-deps", "--no-cache-dir", sdist, cwd=folder, **target)
    options = ["--release", "--locked", "--interpreter", builder, "--out", made]
    run(builder, "-m", "maturin", "build", *options, cwd=copy, **target)
    packages = {"wheel": checked_wheel(made), "sdist": checked_wheel(folder)}
    out.mkdir(parents=True, exist_ok=True)
    for package in (sdist, packages["wheel"]):
        print(f"Built {shutil.copy(package, out)}, {package.stat().st_size:,} bytes", flush=True)
    return packages


def works(python: str, kind: str, wheel: Path) -> bool:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        own = new_environment(python, folder / "env")
        label = f"The {kind} on {run(own, '--version', cwd=folder).strip()}"
        for extras in ([], list(EXTRAS)):
            case = f"{label}, {'with' if extras else 'without'} extras"
            try:
                install(own, f"{wheel}[{','.join(extras)}]" if extras else wheel)
                steps = run(own, SMOKE_TEST, *extras, cwd=folder).splitlines()
            except CommandError as error:
                print(f"{case}, FAILED: {error}", flush=True)
                return False
            print(f"{case}: {', '.join(steps)}", flush=True)
    return True


def interpreter(given: str) -> str:
    """pyenv comes first, as its shims on the path fail for a version that is not selected."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"), "versions")
    is_version = given.replace(".", "").isdecimal()
    choices = [*pyenv.glob(f"{given}.*/bin/python"), f"python{given}"] if is_version else [given]
    for choice in choices:
        if found := shutil.which(str(choice)):
            return os.path.abspath(found)
    sys.exit(f"There is no Python {given}; give the path of each interpreter.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    about = "versions or paths (default: 3.10 3.13)"
    parser.add_argument("python", nargs="*", default=["3.10", "3.13"], help=about)
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="(default: dist)")
    package_readme.add_repository_option(parser)
    given = parser.parse_args()
    pythons = list(map(interpreter, given.python))
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(os.cpu_count()) as pool:
        packages = build(pythons[0], Path(folder), given.out, given.repository)
        tries = [pool.submit(works, own, *each) for each in packages.items() for own in pythons]
    sys.exit(not all(each.result() for each in tries))


if __name__ == "__main__":
    main()
