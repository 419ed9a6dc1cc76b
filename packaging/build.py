#!/usr/bin/env python3
"""Builds the packages of Demix into dist/, with their checksums in dist/SHA256SUMS."""

import argparse
import hashlib
import os
import shutil
import sys
import tempfile
from pathlib import Path

import for_linux
import for_macos
import for_windows
import project
from project import ROOT, VERSION, Refusal

SYSTEMS = {"linux": for_linux, "windows": for_windows, "macos": for_macos}
POSSIBLE_HERE = {"linux": ["linux", "windows"], "darwin": ["macos"]}.get(sys.platform, [])
DIST = ROOT / "dist"


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "systems", nargs="*", metavar="SYSTEM", help=f"any of {', '.join(POSSIBLE_HERE)} [default: all of them]"
    )
    parser.add_argument("--binary", type=Path, metavar="FILE", help="package this program instead of compiling one")
    arguments = parser.parse_args()
    arguments.systems = arguments.systems or POSSIBLE_HERE
    if not arguments.systems:
        parser.error("the packages are built on Linux or macOS")
    for system in arguments.systems:
        if system not in POSSIBLE_HERE:
            parser.error(f"this machine can build for {' and '.join(POSSIBLE_HERE)}, and not for {system}")
    if arguments.binary and len(arguments.systems) != 1:
        parser.error("with --binary, name the one system that it is for")
    if arguments.binary and not arguments.binary.is_file():
        parser.error(f"there is no file {arguments.binary}")
    return arguments


def write_checksums() -> None:
    """Of this version's packages, also those that an earlier run made for another system."""
    packages = sorted(DIST.glob(f"demix[-_]{VERSION}[-_]*"))
    lines = [f"{hashlib.sha256(path.read_bytes()).hexdigest()}  {path.name}\n" for path in packages]
    project.write(DIST / "SHA256SUMS", "".join(lines))


def build(systems: list[str], binary: Path | None) -> None:
    project.require(
        {"cargo": "Rust", **{tool: source for name in systems for tool, source in SYSTEMS[name].TOOLS.items()}}
    )
    # Folders in a package must be readable by everyone, whoever builds it.
    os.umask(0o022)
    DIST.mkdir(exist_ok=True)
    for name in systems:
        with tempfile.TemporaryDirectory(prefix="demix-package-") as folder:
            program = binary.resolve() if binary else SYSTEMS[name].compile_program(Path(folder))
            for path in SYSTEMS[name].package(program, Path(folder)):
                print(f"Wrote dist/{path.name} ({path.stat().st_size / 1e6:.1f} MB)", flush=True)
                shutil.move(path, DIST / path.name)
        write_checksums()


if __name__ == "__main__":
    options = parse_arguments()
    try:
        build(options.systems, options.binary)
    except (Refusal, OSError) as error:
        sys.exit(f"error: {error}")
