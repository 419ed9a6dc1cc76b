"""An app in a zip, for the processor of the Mac that builds it. It has not yet been run on a Mac."""

import plistlib
import struct
from pathlib import Path

import notices
import project
from project import ASSETS, COPYRIGHT, NUMERIC_VERSION, ROOT, VERSION, copy, run, write

TOOLS = {"codesign": "Xcode's command-line tools"}


def compile_program(scratch: Path) -> Path:
    return project.compile_program()


def icon() -> bytes:
    """An .icns file may hold a PNG as it is. `ic08` is the slot for 256 pixels."""

    def block(tag: bytes, content: bytes) -> bytes:
        return tag + struct.pack(">I", len(content) + 8) + content

    return block(b"icns", block(b"ic08", (ASSETS / "demix.png").read_bytes()))


def lay_out(program: Path, app: Path, target: str) -> None:
    # No document types: Finder hands files over as events, which the window does not receive.
    description = {
        "CFBundleExecutable": "demix",
        "CFBundleIconFile": "demix.icns",
        "CFBundleIdentifier": "org.demix.Demix",
        "CFBundleName": "Demix",
        "CFBundlePackageType": "APPL",
        "CFBundleShortVersionString": NUMERIC_VERSION,
        "CFBundleVersion": NUMERIC_VERSION,
        "LSApplicationCategoryType": "public.app-category.medical",
        "NSHighResolutionCapable": True,
        "NSHumanReadableCopyright": COPYRIGHT,
    }
    resources = app / "Contents/Resources"
    write(app / "Contents/Info.plist", plistlib.dumps(description))
    copy(program, app / "Contents/MacOS/demix", 0o755)
    write(resources / "demix.icns", icon())
    copy(ROOT / "LICENSE", resources / "licences/LICENSE.txt")
    notices.add(resources / "licences", target, program)
    project.add_manual(resources / "manual")


def package(program: Path, scratch: Path) -> list[Path]:
    project.check_version(program)
    target = project.host_target()
    app = scratch / "Demix.app"
    lay_out(program, app, target)
    # A signature without an identity. With none at all, macOS calls a downloaded app damaged.
    run("codesign", "--force", "--sign", "-", app)
    archive = scratch / f"demix-{VERSION}-macos-{target.split('-')[0]}.zip"
    project.write_zip(app, archive)
    return [archive]
