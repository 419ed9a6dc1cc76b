"""Tables of figures: printing them, saving them, and comparing two runs."""

import json
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from statistics import median

from .program import Failure

Value = float | str | None
# By a table's title, its row and its column.
Values = dict[str, dict[str, dict[str, Value]]]
# By the name on the command line.
Results = dict[str, Values]
# Raise it when a measure or an input changes, so that older runs are not compared with newer ones.
VERSION = 1


@dataclass(frozen=True)
class Scale:
    """How a figure is written, and which way is good. One without a `loss` is not compared."""

    form: str
    loss: Callable[[float], float] | None = None
    tolerance: float = 0

    def text(self, value: Value) -> str:
        return "" if value is None else value if isinstance(value, str) else self.form.format(value)

    def verdict(self, old: Value, new: Value) -> str | None:
        if self.loss is None or old is None or isinstance(old, str):
            return None
        if new is None or isinstance(new, str) or not math.isfinite(new):
            return "worse"
        rise = self.loss(new) - self.loss(old) if math.isfinite(old) else -math.inf
        return "same" if abs(rise) <= self.tolerance else "worse" if rise > 0 else "better"


LEFT = Scale("{:.1%}", abs, 0.01)
KEPT = Scale("{:.1%}", lambda share: abs(share - 1), 0.01)
ACCURACY = Scale("{:.1%}", lambda share: -share, 0.01)
GROWTH = Scale("{:.2f}×", lambda ratio: max(ratio, 1), 0.01)
DECIBELS = Scale("{:.1f} dB", lambda level: -level, 0.3)
FEWER = Scale("{:.0f}", lambda count: count)
MORE = Scale("{:.0f}", lambda count: -count)
SHARE = Scale("{:.1%}")
NUMBER = Scale("{:.0f}")
LEVEL = Scale("{:.1f} dB")
TEXT = Scale("{}")
TOLERANCES = "Same means within 1 percentage point, 0.01 of a growth or 0.3 dB. A count must be equal."


@dataclass
class Table:
    title: str
    heading: str
    columns: dict[str, Scale]
    rows: dict[str, dict[str, Value]] = field(default_factory=dict)

    def add(self, row: str, *cells: Value) -> None:
        plain = [cell if cell is None or isinstance(cell, str) else float(cell) for cell in cells]
        self.rows[row] = dict(zip(self.columns, plain, strict=True))

    def summarised(self) -> "Table":
        """Adds the median and the worst of each column that is compared."""
        medians: list[Value] = []
        worst: list[Value] = []
        for name, scale in self.columns.items():
            cells = [cell for row in self.rows.values() if isinstance(cell := row[name], float)]
            medians.append(median(cells) if cells and scale.loss else None)
            worst.append(max(cells, key=scale.loss) if cells and scale.loss else None)
        self.add("Median", *medians)
        self.add("Worst", *worst)
        return self

    def markdown(self, name: str, earlier: Values | None) -> str:
        lines = [[self.heading, *self.columns]]
        for row, cells in self.rows.items():
            old = (earlier or {}).get(self.title, {}).get(row, {})
            lines.append([row])
            for column, scale in self.columns.items():
                verdict = scale.verdict(old.get(column), cells[column])
                note = f" ({verdict}, was {scale.text(old[column])})" if verdict in ("better", "worse") else ""
                lines[-1].append(scale.text(cells[column]) + note)
        first, *widths = (max(3, *map(len, cells)) for cells in zip(*lines, strict=True))
        lines.insert(1, ["-" * first, *("-" * (width - 1) + ":" for width in widths)])
        padded = (" | ".join([line[0].ljust(first), *map(str.rjust, line[1:], widths)]) for line in lines)
        return f"## {name}: {self.title}\n\n" + "\n".join(f"| {line} |" for line in padded)


@dataclass(frozen=True)
class Change:
    verdict: str
    text: str


def values(tables: Sequence[Table]) -> Values:
    return {table.title: table.rows for table in tables}


def compare(tables: Sequence[Table], earlier: Values) -> Iterator[Change]:
    """A figure that has gone is worse."""
    for table in tables:
        before = earlier.get(table.title, {})
        for row in {**before, **table.rows}:
            for column, scale in table.columns.items():
                old, new = (rows.get(row, {}).get(column) for rows in (before, table.rows))
                verdict = "new" if scale.loss and old is None and new is not None else scale.verdict(old, new)
                if verdict:
                    step = f"{scale.text(old) or 'none'} to {scale.text(new) or 'none'}"
                    yield Change(verdict, f"{table.title} / {row} / {column}: {step}")


def summary(changes: Sequence[Change]) -> str:
    counts = Counter(change.verdict for change in changes)
    lines = ["## Comparison", ""]
    for verdict in ("new", "better", "worse"):
        lines += [f"{verdict:6}  {change.text}" for change in changes if change.verdict == verdict]
    total = f"{counts['better']} better, {counts['worse']} worse, {counts['same']} same."
    return "\n".join([*lines, f"{total} {TOLERANCES}"])


def save(path: Path, results: Results) -> None:
    path.write_text(json.dumps({"version": VERSION, "tables": results}, indent=1) + "\n")


def load(path: Path) -> Results:
    try:
        saved = json.loads(path.read_text())
        version, tables = saved["version"], saved["tables"]
    except (ValueError, KeyError, TypeError) as error:
        raise Failure(f"{path} is not a saved run of this benchmark") from error
    if version != VERSION:
        raise Failure(f"{path} was saved by another version of this benchmark; measure its binary again")
    return tables
