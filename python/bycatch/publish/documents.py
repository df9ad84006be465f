"""Writes the report and the exports beside the database."""

import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from bycatch.display.blocks import Block
from bycatch.display.results import Described, Results
from bycatch.outputs.assessment.files import write_assessment
from bycatch.outputs.ending import write_ending
from bycatch.outputs.paper import paper_blocks
from bycatch.outputs.report.page import write_report
from bycatch.outputs.shown import shown_results
from bycatch.outputs.tables import EXCEL, WORD
from bycatch.outputs.tables.csv_files import write_csv_files
from bycatch.outputs.tables.geojson import write_geojson
from bycatch.outputs.tables.workbook import workbook_sheets
from bycatch.publish.workspace import ENDING
from bycatch.study.schema import Study
from bycatch.workers import call_by_name


def write_documents(
    session: DuckDBPyConnection, study: Study, marts: Sequence[Described], folder: Path
) -> None:
    """Every file written under `folder` is published with the database, or none is."""
    results = shown_results(session, study, marts)
    notices = [*results.notices, *filter(None, [results.map_notice])]
    # Only the report and the assessment's files keep this process's Python busy.
    with session.cursor() as first, session.cursor() as second, ThreadPoolExecutor(max_workers=3) as threads:
        jobs = [
            threads.submit(_write_workbook, replace(results, session=first, notices=notices), folder),
            threads.submit(_write_tables, replace(results, session=second, notices=notices), folder),
            threads.submit(_write_paper, study.title, paper_blocks(results), folder),
        ]
        results.warnings += write_assessment(results, folder / "assessment")
        write_report(results, folder / "report.html")
        write_ending(results, folder / ENDING)
        for job in jobs:
            job.result()
    for warning in results.warnings:
        logging.getLogger("bycatch").warning("%s", warning)


def _write_workbook(results: Results, folder: Path) -> None:
    (folder / "results.xlsx").write_bytes(call_by_name(f"{EXCEL}:as_excel", *workbook_sheets(results)))


def _write_paper(title: str, blocks: Sequence[Block], folder: Path) -> None:
    (folder / "results.docx").write_bytes(call_by_name(f"{WORD}:as_word", title, blocks))


def _write_tables(results: Results, folder: Path) -> None:
    write_geojson(results, folder)
    write_csv_files(results, folder / "csv")
