"""Prints the cleaning tables of docs/validation.md, and shows what a change made better or worse.

    pip install -r benches/requirements.txt
    cargo build --release
    export DEMIX_TEST_DATA=FOLDER
    python benches/cleaning.py --save before.json
    python benches/cleaning.py --against before.json [TABLE ...]

The exit status is 1 if any figure is worse, and 2 if the benchmark could not run.
"""

import argparse
import os
import sys
import tempfile
import traceback
from collections.abc import Callable, Iterator
from pathlib import Path

from scoring import added, classifier, components, figures, findings, magnetic, margins, opm, real, ward
from scoring.figures import Results, Table
from scoring.program import Demix, Failure

TABLES: dict[str, Callable[[Demix], Iterator[Table]]] = {
    "blinks": real.blinks,
    "clinical": real.clinical,
    "ward": ward.tables,
    "subtraction": components.subtraction,
    "added": added.tables,
    "findings": findings.tables,
    "margins": margins.tables,
    "mcg": magnetic.tables,
    "opm": opm.tables,
    "classifier": classifier.tables,
    "iclabel": components.iclabel,
}
# It needs MNE-ICALabel. The others need only NumPy and SciPy.
ON_REQUEST = ("iclabel",)
WITHOUT_DATA = ("mcg", "opm")


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    usual = [name for name in TABLES if name not in ON_REQUEST]
    choice = f"{', '.join(usual)} [default: all of these], or {', '.join(ON_REQUEST)}"
    parser.add_argument("tables", nargs="*", metavar="TABLE", default=usual, help=choice)
    parser.add_argument("--demix", type=Path, default=Path("target/release/demix"), help="the binary to test")
    parser.add_argument("--save", type=Path, metavar="JSON", help="write its figures to this file")
    parser.add_argument("--against", type=Path, metavar="FILE", help="a saved run (.json), or another binary")
    options = parser.parse_args()
    options.tables = list(dict.fromkeys(options.tables))
    if unknown := [name for name in options.tables if name not in TABLES]:
        parser.error(f"there is no table {unknown[0]}; choose from {', '.join(TABLES)}")
    for path in (options.demix, options.against):
        if path and not path.is_file():
            parser.error(f"there is no file {path}")
    if options.save and not options.save.parent.is_dir():
        parser.error(f"there is no folder {options.save.parent}")
    options.data = Path(os.environ.get("DEMIX_TEST_DATA", ""))
    has_data = os.environ.get("DEMIX_TEST_DATA") and options.data.is_dir()
    if not has_data and not set(options.tables) <= set(WITHOUT_DATA):
        parser.error("DEMIX_TEST_DATA must name the folder of the public recordings")
    return options


def measure(binary: Path, data: Path, names: list[str]) -> Iterator[tuple[str, list[Table]]]:
    with tempfile.TemporaryDirectory() as folder:
        demix = Demix(binary.resolve(), data.resolve(), Path(folder))
        for name in names:
            yield name, list(TABLES[name](demix))


def main() -> int:
    options = arguments()
    earlier: Results = {}
    if options.against and options.against.suffix == ".json":
        earlier = figures.load(options.against)
        if absent := [name for name in options.tables if name not in earlier]:
            raise Failure(f"{options.against} does not hold {', '.join(absent)}")
    elif options.against:
        print(f"Measuring {options.against} first.", file=sys.stderr)
        for name, tables in measure(options.against, options.data, options.tables):
            earlier[name] = figures.values(tables)

    results: Results = {}
    changes: list[figures.Change] = []
    for name, tables in measure(options.demix, options.data, options.tables):
        results[name] = figures.values(tables)
        for table in tables:
            print(table.markdown(name, earlier.get(name)), end="\n\n", flush=True)
        if options.against:
            changes += figures.compare(tables, earlier[name])
    if options.save:
        figures.save(options.save, results)
    if options.against:
        print(figures.summary(changes))
    return int(any(change.verdict == "worse" for change in changes))


if __name__ == "__main__":
    try:
        sys.exit(main())
    except Failure as failure:
        print(f"error: {failure}", file=sys.stderr)
    except Exception:
        # Python's own status would be 1, which here means that a figure is worse.
        traceback.print_exc()
    sys.exit(2)
