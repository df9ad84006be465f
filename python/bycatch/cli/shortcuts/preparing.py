"""dbt starts on one core. The others load what the end of the build will need."""

from contextlib import suppress
from pathlib import Path

from bycatch.outputs.tables import EXCEL, WORD
from bycatch.stats.workers import CORES_FOR_FITS, start_ahead
from bycatch.study.load import InvalidStudy, load_study


def start_workers(study: Path) -> None:
    with suppress(InvalidStudy):
        needed = dict.fromkeys(each.worker_module for each in load_study(study).analyses.values())
        start_ahead([*filter(None, needed)] * CORES_FOR_FITS + [EXCEL, WORD])
