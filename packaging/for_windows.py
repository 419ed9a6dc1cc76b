"""A zip and an installer, cross-compiled on Linux with MinGW.

Windows decides from a program's header whether it gets a console. So the one build ships twice: demix.exe opens none,
for a double click, and demix.com does. A terminal tries .com first, so typing `demix` finds the right one.
"""

import hashlib
import re
import shutil
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import notices
import project
from project import ASSETS, COPYRIGHT, NUMERIC_VERSION, PACKAGING, ROOT, VERSION, Refusal, copy, filled, run, write

TARGET = "x86_64-pc-windows-gnu"
MINGW = "x86_64-w64-mingw32-"
TOOLS = {f"{MINGW}gcc": "gcc-mingw-w64-x86-64", "makensis": "nsis", "convert": "imagemagick"}
MINGW_NOTICE = Path("/usr/share/doc/mingw-w64-common/copyright")
# As on Linux, where the tests run.
STACK_BYTES = 8 << 20


def icon(scratch: Path) -> Path:
    path = scratch / "demix.ico"
    run("convert", ASSETS / "demix.png", "-strip", "-define", "icon:auto-resize=256,64,48,32,24,16", path)
    return path


def resources(scratch: Path) -> bytes:
    """The icon, the version and the manifest, as an object file."""
    icon(scratch)
    copy(PACKAGING / "windows/demix.manifest", scratch / "demix.manifest")
    numbers = NUMERIC_VERSION.replace(".", ",")
    write(scratch / "demix.rc", filled(PACKAGING / "windows/demix.rc", numbers=numbers, copyright=COPYRIGHT))
    run(f"{MINGW}windres", "--codepage=65001", "demix.rc", "resources.o", cwd=scratch)
    return (scratch / "resources.o").read_bytes()


def compile_program(scratch: Path) -> Path:
    # Cargo links again when an argument changes, and not when a file that it names does.
    content = resources(scratch)
    linked = Path(tempfile.gettempdir()) / f"demix-resources-{hashlib.sha256(content).hexdigest()[:16]}.o"
    linking = ["--", f"-Clink-arg={linked}", f"-Clink-arg=-Wl,--stack,{STACK_BYTES}"]
    write(linked, content)
    try:
        if Path(run("rustc", "--print", "target-libdir", "--target", TARGET).strip()).is_dir():
            return project.compile_program("--target", TARGET, *linking)
        if not (shutil.which("/usr/bin/cargo") and Path("/usr/lib/rustlib/src/rust/library").is_dir()):
            raise Refusal(
                f"there is no standard library for Windows; run `rustup target add {TARGET}`, "
                "or install Debian's rustc-web cargo-web rust-web-src"
            )
        # Debian's compiler comes with the library's source, and can build it.
        debian = {"RUSTC": "/usr/bin/rustc", "RUSTC_BOOTSTRAP": "1"}
        arguments = ["-Zbuild-std=std,panic_unwind", "--target", TARGET, *linking]
        return project.compile_program(*arguments, cargo="/usr/bin/cargo", env=debian)
    finally:
        linked.unlink()


def check(program: Path) -> None:
    if f"Demix {VERSION}\0".encode("utf-16-le") not in program.read_bytes():
        raise Refusal(f"{program} lacks the icon and version of Demix {VERSION}; let this script compile it")
    needed = re.findall(r"DLL Name: (lib\S+)", run(f"{MINGW}objdump", "--private-headers", program))
    if needed:
        raise Refusal(f"{program} needs {', '.join(needed)}, which Windows does not have")


def write_for_notepad(path: Path, text: str) -> None:
    write(path, "\ufeff" + "\r\n".join(text.splitlines()) + "\r\n")


def package(program: Path, scratch: Path) -> list[Path]:
    check(program)
    tree = scratch / f"demix-{VERSION}-windows-x86_64"
    project.add_manual(tree / "manual")
    for name, subsystem in [("demix.exe", "windows"), ("demix.com", "console")]:
        run(f"{MINGW}objcopy", "--strip-all", "--subsystem", f"{subsystem}:6.0", program, tree / name)
    write_for_notepad(tree / "README.txt", filled(PACKAGING / "windows/README.txt"))
    write_for_notepad(tree / "licences/LICENSE.txt", (ROOT / "LICENSE").read_text("utf-8"))
    notices.add(tree / "licences", TARGET, program)
    if not MINGW_NOTICE.is_file():
        raise Refusal(f"the notice of MinGW's runtime is not at {MINGW_NOTICE}")
    write_for_notepad(tree / "licences/MINGW-RUNTIME-NOTICES.txt", MINGW_NOTICE.read_text("utf-8"))

    archive = scratch / f"{tree.name}.zip"
    project.write_zip(tree, archive)
    return [archive, installer(tree, scratch)]


def recording_extensions() -> list[str]:
    globs = ElementTree.parse(ASSETS / "demix.xml").findall(".//{*}glob")
    return [glob.attrib["pattern"].removeprefix("*") for glob in globs if glob.attrib["pattern"] != "*.demix"]


def for_each(macro: str, values: list[str]) -> str:
    lines = "".join(f'  !insertmacro ${{ACTION}} "{value}"\n' for value in values)
    return f"!macro {macro} ACTION\n{lines}!macroend\n"


def installer(tree: Path, scratch: Path) -> Path:
    def inside(path: Path) -> str:
        return str(path.relative_to(tree)).replace("/", "\\")

    files = project.files_in(tree)
    deepest_first = sorted((path for path in tree.rglob("*") if path.is_dir()), reverse=True)
    lists = [
        for_each("EachFile", [inside(path) for path in files]),
        for_each("EachFolder", [inside(path) for path in deepest_first]),
        for_each("EachExtension", recording_extensions()),
    ]
    write(scratch / "lists.nsh", "".join(lists))
    path = scratch / f"{tree.name}-setup.exe"
    definitions = {
        "VERSION": VERSION,
        "NUMERIC_VERSION": NUMERIC_VERSION,
        "COPYRIGHT": COPYRIGHT,
        "TREE": tree,
        "LISTS": scratch / "lists.nsh",
        "ICON": icon(scratch),
        "SIZE_KIB": sum(file.stat().st_size for file in files) // 1024,
        "OUTPUT": path,
    }
    flags = [f"-D{name}={value}" for name, value in definitions.items()]
    run("makensis", "-V2", "-WX", "-INPUTCHARSET", "UTF8", *flags, PACKAGING / "windows/installer.nsi")
    return path
