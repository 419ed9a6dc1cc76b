"""A .deb, and an archive that runs from any folder."""

import gzip
import hashlib
import os
import shutil
import tarfile
from email.utils import formatdate
from pathlib import Path

import notices
import project
from project import ASSETS, PACKAGING, ROOT, VERSION, copy, filled, run, write

TOOLS = {"dpkg-deb": "dpkg", "dpkg-shlibdeps": "dpkg-dev", "strip": "binutils"}
COMPLETIONS = {
    "bash": "bash-completion/completions/demix",
    "zsh": "zsh/vendor-completions/_demix",
    "fish": "fish/vendor_completions.d/demix.fish",
}


def compile_program(scratch: Path) -> Path:
    return project.compile_program()


def package(program: Path, scratch: Path) -> list[Path]:
    project.check_version(program)
    target = project.host_target()
    tree = scratch / f"demix-{VERSION}-linux-{target.split('-')[0]}"
    lay_out(program, tree, target)
    return [deb(tree, scratch), archive(tree)]


def compressed(content: bytes) -> bytes:
    return gzip.compress(content, compresslevel=9, mtime=0)


def lay_out(program: Path, prefix: Path, target: str) -> None:
    """As under /usr or ~/.local."""
    share = prefix / "share"
    copy(program, prefix / "bin/demix", 0o755)
    run("strip", "--remove-section=.comment", prefix / "bin/demix")
    copy(ASSETS / "demix.desktop", share / "applications/demix.desktop")
    copy(ASSETS / "demix.xml", share / "mime/packages/demix.xml")
    copy(ASSETS / "demix.svg", share / "icons/hicolor/scalable/apps/demix.svg")
    copy(ASSETS / "demix.png", share / "icons/hicolor/256x256/apps/demix.png")
    for shell, place in COMPLETIONS.items():
        write(share / place, run(program, "completions", shell))
    run(program, "man-pages", "--into", share / "man/man1")
    for page in project.files_in(share / "man/man1"):
        write(page.with_suffix(".1.gz"), compressed(page.read_bytes()))
        page.unlink()
    project.add_manual(share / "doc/demix")
    notices.add(share / "doc/demix", target, program)


def archive(tree: Path) -> Path:
    def without_owner(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid = entry.gid = 0
        entry.uname = entry.gname = "root"
        return entry

    copy(ROOT / "LICENSE", tree / "LICENSE")
    write(tree / "README.txt", filled(PACKAGING / "linux/README.txt"))
    path = tree.with_name(f"{tree.name}.tar.gz")
    with tarfile.open(path, "w:gz") as tar:
        tar.add(tree, tree.name, filter=without_owner)
    return path


def linked_libraries(program: Path, scratch: Path) -> str:
    # The tool refuses to run outside a source package.
    write(scratch / "debian/control", "")
    return run("dpkg-shlibdeps", "-O", program, cwd=scratch).strip().removeprefix("shlibs:Depends=")


def deb(tree: Path, scratch: Path) -> Path:
    root = scratch / "deb"
    shutil.copytree(tree, root / "usr")
    (root / "DEBIAN").mkdir()
    # In Debian's order a tilde puts a pre-release before its release.
    version = VERSION.replace("-", "~")
    maintainer = os.environ.get("DEMIX_MAINTAINER") or run("git", "log", "-1", "--format=%an <%ae>").strip()
    documents = root / "usr/share/doc/demix"
    licence = (ROOT / "LICENSE").read_text("utf-8")
    write(documents / "copyright", filled(PACKAGING / "linux/copyright", licence=licence))
    changelog = filled(
        PACKAGING / "linux/changelog", debian_version=version, maintainer=maintainer, date=formatdate(localtime=True)
    )
    write(documents / "changelog.gz", compressed(changelog.encode()))

    files = project.files_in(root)
    architecture = run("dpkg", "--print-architecture").strip()
    control = filled(
        PACKAGING / "linux/control",
        debian_version=version,
        architecture=architecture,
        maintainer=maintainer,
        size_kib=sum(path.stat().st_size // 1024 + 1 for path in files),
        linked=linked_libraries(root / "usr/bin/demix", scratch),
    )
    sums = [f"{hashlib.md5(path.read_bytes()).hexdigest()}  {path.relative_to(root)}\n" for path in files]
    write(root / "DEBIAN/control", control)
    write(root / "DEBIAN/md5sums", "".join(sums))
    path = scratch / f"demix_{VERSION}_{architecture}.deb"
    run("dpkg-deb", "--root-owner-group", "-Zxz", "--build", root, path)
    return path
