"""The licence notices of everything that is linked into the program for one target."""

import json
import re
import struct
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from project import ROOT, VERSION, Refusal, copy, files_in, run, write

# Where a crate offers a choice, the earliest of these is taken. Anything else stops the build.
ACCEPTED = "MIT Apache-2.0 BSD-2-Clause BSD-3-Clause ISC Zlib BSL-1.0 0BSD Unicode-3.0 OFL-1.1 Ubuntu-font-1.0".split()
# The words by which the text of a licence is recognised.
MARKS = {
    "MIT": "Permission is hereby granted, free of charge, to any person obtaining a copy of this software",
    "Apache-2.0": "TERMS AND CONDITIONS FOR USE, REPRODUCTION, AND DISTRIBUTION",
    "BSD-2-Clause": "Redistribution and use in source and binary forms",
    "BSD-3-Clause": "Redistribution and use in source and binary forms",
    "ISC": "Permission to use, copy, modify, and/or distribute this software",
    "0BSD": "Permission to use, copy, modify, and/or distribute this software",
    "Zlib": "Permission is granted to anyone to use this software for any purpose",
    "BSL-1.0": "Boost Software License - Version 1.0",
    "Unicode-3.0": "UNICODE LICENSE V3",
    "OFL-1.1": "SIL OPEN FONT LICENSE Version 1.1",
    "Ubuntu-font-1.0": "UBUNTU FONT LICENCE Version 1.0",
}
NOTICE_NAME = re.compile(r"(?i)^(?!.*gpl)(licen[cs]e|copying|copyright|notice).*(?<!\.rs)$")


@dataclass
class Crate:
    title: str
    licences: list[str]
    authors: list[str]
    source: str
    folder: Path


def choose(expression: str) -> list[str] | None:
    """The licences under which an SPDX expression is taken, or None if it cannot be met with accepted ones."""
    words = re.findall(r"[()]|[^\s()]+(?: WITH [^\s()]+)?", expression.replace("/", " OR "))

    def one() -> list[str] | None:
        word = words.pop(0) if words else ""
        if word != "(":
            return [word] if word in ACCEPTED else None
        inner = any_of()
        del words[:1]
        return inner

    def all_of() -> list[str] | None:
        first = one()
        if words[:1] != ["AND"]:
            return first
        del words[0]
        rest = all_of()
        return first + rest if first and rest else None

    def any_of() -> list[str] | None:
        offers = [all_of()]
        while words[:1] == ["OR"]:
            del words[0]
            offers.append(all_of())
        return min(filter(None, offers), key=lambda offer: max(map(ACCEPTED.index, offer)), default=None)

    return any_of()


def linked_crates(target: str) -> list[Crate]:
    # Only `cargo tree` resolves features as a build does. Macros and build scripts are not linked.
    tree = run("cargo", "tree", "--locked", "--target", target, "--edges", "normal,no-proc-macro", "--prefix", "none")
    linked = {tuple(line.split()[:2]) for line in tree.splitlines()[1:]}
    metadata = json.loads(run("cargo", "metadata", "--locked", "--format-version=1", "--filter-platform", target))
    crates = []
    for package in metadata["packages"]:
        if (package["name"], f"v{package['version']}") not in linked:
            continue
        title = f"{package['name']} {package['version']}"
        licences = choose(package["license"] or "")
        if not licences:
            raise Refusal(f"{title} has the licence '{package['license']}', which notices.py does not accept")
        authors = [author.split(" <")[0] for author in package["authors"]] or [f"the authors of {package['name']}"]
        crates.append(
            Crate(title, licences, authors, package["repository"] or "", Path(package["manifest_path"]).parent)
        )
    return sorted(crates, key=lambda crate: crate.title)


def read(path: Path) -> str:
    return path.read_text("utf-8", "replace").strip("\n")


def states(text: str, licence: str) -> bool:
    return MARKS[licence].lower() in " ".join(text.lower().split())


def own_texts(crate: Crate) -> list[str]:
    """Also from subfolders, where a crate keeps the notices of code that it has taken in."""
    files = files_in(crate.folder)
    font_folders = {path.parent for path in files if is_font(path)}
    beside_fonts = [path for path in files if path.parent in font_folders and path.suffix == ".txt"]
    texts = [read(path) for path in files if NOTICE_NAME.match(path.name)]
    texts += [text for text in map(read, beside_fonts) if any(states(text, licence) for licence in MARKS)]
    is_declined = "Apache-2.0" not in crate.licences
    return [text for text in texts if not (is_declined and states(text, "Apache-2.0") and not states(text, "MIT"))]


def standard_text(licence: str, all_texts: list[str]) -> str:
    """For a crate that names a licence and ships no text of it."""
    if licence == "MIT":
        own = read(ROOT / "LICENSE")
        return "MIT License\n\n" + own[own.index("Permission") :]
    # The others name a holder within their text, so another crate's copy would be wrong.
    copies = [text for text in all_texts if licence in ("Apache-2.0", "BSL-1.0") and states(text, licence)]
    if copies:
        return min(copies, key=len)
    template = toolchain_documents() / "licenses" / f"{licence}.txt"
    if not template.is_file():
        raise Refusal(f"a linked crate ships no text of its licence {licence}, and none is at hand")
    return read(template)


def toolchain_documents() -> Path:
    return Path(run("rustc", "--print", "sysroot").strip()) / "share/doc/rust"


def is_font(path: Path) -> bool:
    return path.suffix in (".ttf", ".otf")


def font_copyright(font: bytes) -> str:
    """From the font's `name` table, since the text of a font's licence often leaves the holder out."""
    (table_count,) = struct.unpack_from(">H", font, 4)
    tables = {tag: start for tag, _, start, _ in struct.iter_unpack(">4sIII", font[12 : 12 + 16 * table_count])}
    start = tables[b"name"]
    _, count, strings = struct.unpack_from(">3H", font, start)
    for platform, _, _, name, length, offset in struct.iter_unpack(">6H", font[start + 6 : start + 6 + 12 * count]):
        if name == 0:
            text = font[start + strings + offset :][:length].decode("mac-roman" if platform == 1 else "utf-16-be")
            return " ".join(text.split())
    return "See the licence texts of its crate."


def embedded_fonts(crates: list[Crate], program: bytes) -> list[str]:
    fonts = [(crate, path) for crate in crates for path in files_in(crate.folder) if is_font(path)]
    return [
        f"{path.stem}, from {crate.title}\n    {font_copyright(path.read_bytes())}"
        for crate, path in fonts
        if path.read_bytes() in program
    ]


def heading(title: str) -> str:
    return f"{'=' * 78}\n{title}\n{'=' * 78}"


def text_for(target: str, program: Path) -> str:
    crates = linked_crates(target)
    texts = {crate.title: own_texts(crate) for crate in crates}
    all_texts = [text for own in texts.values() for text in own]
    entries = []
    for crate in crates:
        lacking = [name for name in crate.licences if not any(states(text, name) for text in texts[crate.title])]
        texts[crate.title] += [standard_text(name, all_texts) for name in lacking]
        details = [f"Copyright {', '.join(crate.authors)}" if lacking else "", crate.source]
        entries.append("\n    ".join([f"{crate.title}: {' and '.join(crate.licences)}", *filter(None, details)]))

    # A text that many crates share is printed once, however its lines are broken.
    sharing: dict[str, dict[str, str]] = defaultdict(dict)
    for title, own in texts.items():
        for text in own:
            sharing["".join(text.split())][title] = text

    parts = [
        f"Demix {VERSION} for {target} contains the following work of others.",
        heading("The Rust standard library"),
        "Copyright The Rust Project Contributors. It is used under the MIT licence.",
        standard_text("MIT", all_texts),
        heading("Fonts"),
        *embedded_fonts(crates, program.read_bytes()),
        heading(f"{len(crates)} crates, each with the licence under which it is used"),
        "\n".join(entries),
        "The texts that these crates ship follow. Some concern parts of a crate that Demix does not use.",
    ]
    for users in sharing.values():
        parts += [heading("\n".join(users)), next(iter(users.values()))]
    return "\n\n".join(parts) + "\n"


def add(folder: Path, target: str, program: Path) -> None:
    write(folder / "THIRD-PARTY-NOTICES.txt", text_for(target, program))
    # The notices of what the standard library itself links. A distribution's compiler may lack the file.
    library = toolchain_documents() / "COPYRIGHT-library.html"
    if library.is_file():
        copy(library, folder / "RUST-LIBRARY-NOTICES.html")
