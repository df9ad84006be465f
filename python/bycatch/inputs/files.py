"""Finds the files that a source names."""

import glob
from pathlib import Path

from bycatch.study.source import Source


def matching_files(folder: Path, source: Source) -> list[Path]:
    found = []
    for name in source.file:
        matches = [] if (folder / name).exists() else sorted(glob.glob(name, root_dir=folder))
        found += [folder / match for match in matches or [name]]
    return found
