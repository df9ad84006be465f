"""Builds studies under Wine and on Linux, and compares every mart and exported table. `windows` runs it."""

import csv
import math
import shutil
import sqlite3
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path, PureWindowsPath

import duckdb
import pandas as pd
import yaml

ROOT = Path(__file__).parents[1]
FOLDER = "Études comparées"
# The two systems' maths libraries round differently, and a search for a maximum stops within its tolerance.
RELATIVE, ABSOLUTE = 1e-6, 1e-9


def indices(folder: Path) -> None:
    """Indices, a ratio, `recommended` and sizes, from a workbook and a database with rows in its journal."""
    study = copied("longline_index", folder)
    study["analyses"]["pennington"] = {"method": "pennington", "strata": ["area"]}
    pd.read_csv(folder / "lengths.csv").to_excel(folder / "lengths.xlsx", index=False)
    with closing(sqlite3.connect(folder / "open.db")) as database:
        database.execute("pragma journal_mode = wal")
        pd.read_csv(folder / "logbook.csv").to_sql("logbook", database, index=False)
        for suffix in ("", "-wal"):
            shutil.copy(folder / f"open.db{suffix}", folder / f"logbook.db{suffix}")
    study["sizes"]["file"], study["fleet"]["file"] = "lengths.xlsx", "logbook.db"
    (folder / "study.yml").write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")


def confidential_map(folder: Path) -> None:
    """A spatial model, clusters and maps, of which only a part may be shown."""
    study = copied("pacific_longline", folder) | {"confidential": {"min_vessels": 3}}
    (folder / "study.yml").write_text(yaml.safe_dump(study, sort_keys=False), encoding="utf-8")


def copied(example: str, folder: Path) -> dict:
    shutil.copytree(ROOT / "examples" / example, folder)
    return yaml.safe_load((folder / "study.yml").read_text(encoding="utf-8"))


def build(*command: object) -> None:
    done = subprocess.run([*map(str, command)], stdin=subprocess.DEVNULL, capture_output=True, timeout=1200)
    if done.returncode:
        sys.exit(f"{command} failed:\n{(done.stdout + done.stderr).decode(errors='replace')}")


def tables(output: Path) -> dict[str, list]:
    """The marts, and the CSV files, which have only what may be shown. Each starts with its header."""
    found: dict[str, list] = {}
    with duckdb.connect(output / "bycatch.duckdb", read_only=True) as database:
        for (mart,) in database.execute("show tables").fetchall():
            rows = database.sql(f'from "{mart}" order by all')
            found[mart] = [rows.columns, *rows.fetchall()]
    for path in (*output.glob("csv/*.csv"), *output.glob("assessment/**/*.csv")):
        with path.open(encoding="utf-8-sig", newline="") as file:
            found[path.relative_to(output).as_posix()] = [[*map(number, row)] for row in csv.reader(file)]
    return found


def number(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def agree(one: object, other: object) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=RELATIVE, abs_tol=ABSOLUTE) or repr(one) == repr(other)
    if isinstance(one, list | tuple) and isinstance(other, list | tuple):
        return len(one) == len(other) and all(map(agree, one, other))
    return one == other


def differences(linux: dict[str, list], windows: dict[str, list]) -> Iterator[str]:
    for name in sorted(linux.keys() | windows.keys()):
        ours, theirs = linux.get(name, []), windows.get(name, [])
        if len(ours) != len(theirs):
            yield f"{name} has {len(ours)} lines on Linux and {len(theirs)} on Windows."
            continue
        cells = [
            f"{column} in line {line} is {one!r} on Linux and {other!r} on Windows"
            for line, rows in enumerate(zip(ours, theirs, strict=True), 1)
            for column, one, other in zip(ours[0], *rows, strict=True)
            # Each system has the libraries that its Python can have.
            if column != "libraries" and not agree(one, other)
        ]
        if cells:
            yield f"{name} differs in {len(cells)} cell(s): {cells[0]}."


def main(program: Path, drive: Path) -> int:
    shutil.rmtree(drive / FOLDER, ignore_errors=True)
    problems = []
    for write in (indices, confidential_map):
        name = write.__name__
        here, there = drive / FOLDER / name, PureWindowsPath("C:/", FOLDER, name)
        write(here / "study")
        build(ROOT / ".venv/bin/bycatch", "build", here / "study", "--output", here / "linux")
        build("wine", program, "build", there / "study", "--output", there / "windows")
        linux = tables(here / "linux")
        if len(linux["annual_bycatch"]) < 2:
            sys.exit(f"{name} has no estimates to compare.")
        problems += [f"{name}: {each}" for each in differences(linux, tables(here / "windows"))]
        print(f"{name}: compared {sum(map(len, linux.values())):,} lines of {len(linux)} tables.")
    print("\n".join(problems) or "Windows and Linux agree.")
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(*map(Path, sys.argv[1:])))
