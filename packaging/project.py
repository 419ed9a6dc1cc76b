"""What all packages share: the facts in Cargo.toml, the compiler, the documents and the archives."""

import json
import os
import shutil
import subprocess
import tomllib
import zipfile
from collections.abc import Mapping
from pathlib import Path
from string import Template

ROOT = Path(__file__).resolve().parent.parent
ASSETS = ROOT / "assets"
PACKAGING = ROOT / "packaging"

_MANIFEST = tomllib.loads((ROOT / "Cargo.toml").read_text("utf-8"))["package"]
VERSION: str = _MANIFEST["version"]
DESCRIPTION: str = _MANIFEST["description"]
# Windows and macOS take only numbers as a version.
NUMERIC_VERSION = VERSION.split("-")[0].split("+")[0]
COPYRIGHT = next(line for line in (ROOT / "LICENSE").read_text("utf-8").splitlines() if line.startswith("Copyright"))


class Refusal(Exception):
    """A reason to stop, written for whoever runs the build."""


def require(tools: Mapping[str, str]) -> None:
    """Fails before a long compilation. `tools` gives the package that holds each program."""
    missing = {tool: package for tool, package in tools.items() if not shutil.which(tool)}
    if missing:
        raise Refusal(f"cannot find {', '.join(missing)}; install {' '.join(sorted(set(missing.values())))}")


def run(*command: str | Path, cwd: Path = ROOT, env: Mapping[str, str] | None = None) -> str:
    """Gives the standard output, and lets progress and complaints through."""
    try:
        ended = subprocess.run(command, cwd=cwd, env={**os.environ, **(env or {})}, stdout=subprocess.PIPE)
    except OSError as error:
        raise Refusal(f"cannot run {command[0]}: {error.strerror}") from error
    if ended.returncode != 0:
        raise Refusal(f"{command[0]} failed with code {ended.returncode}")
    return ended.stdout.decode("utf-8", "replace")


def host_target() -> str:
    return run("rustc", "-vV").split("host: ")[1].split()[0]


def compile_program(*arguments: str, cargo: str = "cargo", env: Mapping[str, str] | None = None) -> Path:
    """Runs `cargo rustc` for the release, and gives the program wherever Cargo has put it."""
    common = ["--release", "--locked", "--bin", "demix", "--message-format=json-render-diagnostics"]
    messages = [json.loads(line) for line in run(cargo, "rustc", *common, *arguments, env=env).splitlines()]
    return Path(next(message["executable"] for message in messages if message.get("executable")))


def check_version(program: Path) -> None:
    stated = run(program, "--version").strip()
    if stated != f"demix {VERSION}":
        raise Refusal(f"{program} calls itself '{stated}', but Cargo.toml has version {VERSION}; build it again")


def write(path: Path, content: str | bytes, mode: int = 0o644) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    path.chmod(mode)


def copy(source: Path, destination: Path, mode: int = 0o644) -> None:
    write(destination, source.read_bytes(), mode)


def filled(template: Path, **values: object) -> str:
    return Template(template.read_text("utf-8")).substitute(values, version=VERSION, description=DESCRIPTION)


def files_in(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.is_file())


def add_manual(folder: Path) -> None:
    """In the layout of the checkout, so that the links between its pages hold."""
    for path in [ROOT / "README.md", *files_in(ROOT / "docs"), *(ROOT / "screenshots").rglob("*.png")]:
        copy(path, folder / path.relative_to(ROOT))


def write_zip(folder: Path, archive: Path) -> None:
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED, compresslevel=9) as zipped:
        for path in files_in(folder):
            zipped.write(path, path.relative_to(folder.parent))
