"""A benchmark's results: printed as they come, and kept as a CSV file in docs/benchmarks/."""

import csv
import os
from pathlib import Path

FOLDER = Path(os.environ.get("CREWSCHED_TABLES", Path(__file__).parent.parent / "docs" / "benchmarks"))


class Table:
    """A row is known by its first `keys` cells, so that running some rows again leaves the others."""

    def __init__(self, name, *titles, keys=1):
        self.path, self.titles, self.keys = FOLDER / f"{name}.csv", list(titles), keys
        stored = list(csv.reader(self.path.read_text(encoding="utf-8").splitlines())) if self.path.exists() else []
        self.rows = {tuple(row[:keys]): row for row in stored[1:]} if stored[:1] == [self.titles] else {}
        print()
        _print(titles)

    def add(self, *cells):
        row = [str(cell) for cell in cells]
        self.rows[tuple(row[: self.keys])] = row
        _print(row)
        FOLDER.mkdir(parents=True, exist_ok=True)
        with self.path.open("w", encoding="utf-8", newline="") as stream:
            csv.writer(stream, lineterminator="\n").writerows([self.titles, *self.rows.values()])


def _print(cells):
    print(" | ".join(cells), flush=True)
