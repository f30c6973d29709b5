"""Writes the README for a package's page, where relative links would be dead.

python -m scripts.package_readme OUT [--repository URL]

Links lead to this commit at the repository's address. Without an address, they become plain text
and the pictures are left out.
"""

import argparse
import re
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]

_CODE = r"(?P<ticks>`+)[\s\S]*?(?P=ticks)"
_TARGET = r'\((?P<target>[^\s()]+)(?: +"[^"]*")?\)'
# Pictures come first, as one may be the text of a link.
_LINKS = (
    ("raw", r'<img\b[^>]*?\ssrc="(?P<target>[^"]+)"[^>]*>'),
    ("raw", rf"!\[[^\]]*\]{_TARGET}"),
    ("blob", rf"\[(?P<text>(?:[^\[\]]|\[[^\[\]]*\])*)\]{_TARGET}"),
)
_ABSOLUTE = re.compile(r"[a-z][a-z\d+.-]*:|//", re.IGNORECASE)
_REMOTE = re.compile(
    r"https?://(?:[^/]*@)?(?P<web>[^/]+)/|(?:ssh://)?[^/@]+@(?P<ssh>[^/:]+)(?::\d+/|[:/])"
)


def for_package(readme: str, repository: str | None, commit: str) -> str:
    for view, pattern in _LINKS:
        base = repository and f"{repository.rstrip('/')}/{view}/{commit}/"
        readme = _with_base(readme, pattern, base)
    return readme


def _with_base(readme: str, pattern: str, base: str | None) -> str:
    def replaced(link: re.Match[str]) -> str:
        if link["ticks"] or _ABSOLUTE.match(target := link["target"]):
            return link[0]
        if not base:
            return link.groupdict().get("text", "")
        path = f"README.md{target}" if target.startswith("#") else target.lstrip("/")
        start, end = link.span("target")
        return readme[link.start() : start] + base + path + readme[end : link.end()]

    return re.sub(f"{_CODE}|{pattern}", replaced, readme)


def web_address(remote: str) -> str | None:
    """Of a git remote, without its user and password. A folder has none."""
    if not (found := _REMOTE.match(remote)):
        return None
    return f"https://{found['web'] or found['ssh']}/{remote[found.end() :].removesuffix('.git')}"


def git(*arguments: str) -> str:
    command = ["git", *arguments]
    return subprocess.check_output(command, cwd=ROOT, encoding="utf-8").strip()


def write(out: Path, repository: str | None) -> None:
    if repository is None and git("branch", "--remotes", "--contains", "HEAD", "origin/*"):
        repository = web_address(git("remote", "get-url", "origin"))
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    out.write_bytes(for_package(readme, repository, git("rev-parse", "HEAD")).encode())


def add_repository_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--repository",
        metavar="URL",
        help="the repository's web address (default: that of origin, if it has this commit)",
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("out", type=Path, help="the file to write")
    add_repository_option(parser)
    write(**vars(parser.parse_args()))
