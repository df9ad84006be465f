"""The assessment folder: files for each species, and notes on all that was assumed or left out."""

import re
import unicodedata
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from bycatch import __version__
from bycatch.display.results import Results, Row, grouped
from bycatch.findings import suggest
from bycatch.outputs.assessment import stock_synthesis
from bycatch.outputs.assessment.jabba import CATCH_RULES, as_csv, jabba_inputs
from bycatch.outputs.assessment.series import StockFleet, bycatch_fleet, fitted_se, points, remarks_by_year
from bycatch.outputs.findings_file import mark_for_excel
from bycatch.phrases import listing
from bycatch.study.base import fold
from bycatch.study.exports import Assessment
from bycatch.study.handover import is_index, overlaps, skipped_mortality
from bycatch.study.names import Names

NOTES = "NOTES.txt"
_SERIES = "assessment.assessment_series"
# Each species has about a dozen files, so a study with more species than this must ask for them.
MOST_SPECIES = 12


def write_assessment(results: Results, folder: Path) -> list[str]:
    """Writes the folder. Returns warnings of files that were not written, or should not be trusted."""
    settings = results.study.assessment or Assessment()
    species = sorted(row["species"] for row in results.query(f"select distinct species from {_SERIES}"))
    files: dict[str, str] = {}
    warned: dict[str, list[str]] = {}
    problems = [f"No assessment files were written: {why}" for why in _unknown_names(results, species)]
    lines = [
        f"Assessment inputs for: {results.study.title}\nWritten by bycatch {__version__}.",
        *results.notices[:1],
        *problems,
    ]
    if settings.species is not None:
        species = [name for name in species if fold(name) in map(fold, settings.species)]
    if not species:
        lines.append("There is nothing to hand on: the study has no bycatch estimate and no index.")
    elif len(species) > MOST_SPECIES and not results.study.assessment:
        lines.append(
            f"No files were written for these {len(species)} species. Choose some in `assessment.species`."
        )
    elif not problems:
        series = grouped(results.query(f"from {_SERIES} order by disposition, year"), "species")
        for name, subfolder in _folders(species).items():
            stock = _Stock(results, settings, name, series[name])
            files |= {f"{subfolder}/{file}": text for file, text in stock.files().items()}
            lines.append("\n".join([f"{name} ({subfolder}/)", *(f"- {note}" for note in stock.all_notes())]))
            for warning in stock.warnings if results.study.assessment else []:
                warned.setdefault(warning, []).append(name)
    for name, text in (files | {NOTES: "\n\n".join(lines) + "\n"}).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text, encoding="utf-8", newline="\n")
        if name.endswith(".csv"):
            mark_for_excel(folder / name)
    return problems + [f"{listing(names)}: {warning}" for warning, names in warned.items()]


def _unknown_names(results: Results, species: list[str]) -> Iterator[str]:
    """Finds names under `assessment` that the data has, but that no analysis reports."""
    dispositions = {row["disposition"] for row in results.rows("annual_bycatch")} | {"all"}
    for field, name, _, place, _ in Names(results.study).mentions:
        known = species if field == "species" else dispositions
        if (
            place.startswith("assessment.")
            and not field.startswith("factor_")
            and fold(name) not in map(fold, known)
        ):
            yield f"`{place}` names '{name}', which is not in the results. {suggest(name, known)}"


def _folders(species: list[str]) -> dict[str, str]:
    """A distinct, plain folder name for each species, whatever it is called."""
    folders: dict[str, str] = {}
    for name in species:
        plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        stem = re.sub(r"[^a-z0-9]+", "_", plain)[:60].strip("_") or "species"
        # Windows keeps these names for devices.
        stem += "_" * bool(re.fullmatch(r"con|prn|aux|nul|(com|lpt)\d", stem))
        choices = (stem if number == 1 else f"{stem}_{number}" for number in count(1))
        folders[name] = next(choice for choice in choices if choice not in folders.values())
    return folders


class _Stock:
    """One species' fleets and indices."""

    def __init__(self, results: Results, settings: Assessment, species: str, rows: list[Row]) -> None:
        self._results, self._settings, self._species = results, settings, species
        self._free_numbers = count(max(settings.fleets.values(), default=0) + 1)
        self._notes: list[str] = []
        self._unit = ""
        self.warnings: list[str] = []
        indices = grouped((row for row in rows if row["series"] == "index"), "analysis")
        catches = grouped((row for row in rows if row["series"] != "index"), "analysis")
        self._catches, self._indices = self._catch_fleets(catches), list(self._index_fleets(indices))
        self._index_unit = self._unit_of_indices(self._chosen(are_indices=True) or list(indices))
        self.warnings += overlaps(results.study, [fleet.name for fleet in self._catches])
        self.warnings += [
            skipped_mortality(results.study, fleet.name) for fleet in self._catches if fleet.skips_mortality
        ]
        self._jabba = None
        if self._catches or self._indices:
            units = self._unit, self._index_unit
            self._jabba = jabba_inputs(species, self._catches, self._indices, units, settings)
            self.warnings += self._jabba.guesses

    def _unit_of_indices(self, names: list[str]) -> str:
        study, are_raised = self._results.study, [name in self._settings.as_index for name in names]
        if not any(are_raised):
            return study.index_unit(names)
        if all(are_raised):
            return study.catch_unit
        return f"{study.index_unit(names)} ({study.catch_unit} for a raised total)"

    def _chosen(self, are_indices: bool) -> list[str]:
        return [name for name in self._settings.fleets if is_index(self._results.study, name) == are_indices]

    def _catch_fleets(self, analyses: dict[str, list[Row]]) -> list[StockFleet]:
        chosen = self._chosen(are_indices=False)
        names = [name for name in chosen or self._results.leading_first(analyses)[:1] if name in analyses]
        if not names:
            self._notes.append(
                "There is no catch: no bycatch analysis that is handed on covers this species."
            )
            return []
        if not chosen and len(analyses) > 1:
            self._notes.append(
                f"Assumed: the catch is that of the analysis {names[0]}. `assessment.fleets` settles it."
            )
        recipes = [analyses[name][0] for name in names]
        if problem := next(filter(None, (recipe["problem"] for recipe in recipes)), None):
            self.warnings.append(f"No catch or discard files were written: {problem}.")
            return []
        self._unit = recipes[0]["unit"]
        self._notes += recipes[0]["unit_notes"]
        return [bycatch_fleet(self._number(name), analyses[name], self._notes) for name in names]

    def _index_fleets(self, analyses: dict[str, list[Row]]) -> Iterator[StockFleet]:
        names = [name for name in self._chosen(are_indices=True) or sorted(analyses) if name in analyses]
        if not names:
            self._notes.append(
                "There is no index file: no index analysis that is handed on covers this species."
            )
        self.warnings += overlaps(self._results.study, names)
        for analysis in names:
            series = grouped(analyses[analysis], "disposition")
            for place, (disposition, rows) in enumerate(series.items()):
                name = analysis if len(series) == 1 else f"{analysis}_{disposition}"
                number = self._number(name if place else analysis)
                yield StockFleet(number, name, points(rows, "index"), description=rows[0]["method"])

    def _number(self, name: str) -> int:
        if name in self._settings.fleets:
            return self._settings.fleets[name]
        number = next(self._free_numbers)
        self._notes.append(f"Assumed: {name} is fleet {number}. `assessment.fleets` settles it.")
        return number

    def files(self) -> dict[str, str]:
        species, settings = self._species, self._settings
        blocks, files = {}, {}
        if self._catches:
            for case, name in {"base": "catch", "low": "catch_low", "high": "catch_high"}.items():
                blocks[name] = stock_synthesis.catch_block(species, self._unit, self._catches, case, settings)
            for name, only_deaths in {"discard": False, "discard_dead": True}.items():
                blocks[name] = stock_synthesis.discard_block(
                    species, self._unit, self._catches, settings, only_deaths
                )
            files["removals.csv"] = self._removals()
        if self._indices:
            blocks["index"] = stock_synthesis.index_block(species, self._index_unit, self._indices, settings)
        if self._jabba:
            files |= {f"jabba/{name}": text for name, text in self._jabba.files.items()}
        return files | {f"stock_synthesis/{name}.ss": text for name, text in blocks.items()}

    def _removals(self) -> str:
        header = (
            "analysis",
            "year",
            "base",
            "low",
            "high",
            "log_se",
            "unit",
            "made_of",
            "remarks",
            "version",
        )
        rows = [
            (fleet.name, *numbers, self._unit, fleet.description, "; ".join(remarks), __version__)
            for fleet in self._catches
            for *numbers, remarks in fleet.points
        ]
        return as_csv(header, rows)

    def all_notes(self) -> list[str]:
        notes = [*self.warnings, *self._notes]
        years = {point.year for fleet in (*self._catches, *self._indices) for point in fleet.points}
        for fleet in self._catches:
            notes.append(f"The catch of {fleet.name} is {fleet.description}, in {self._unit}.")
            remarks = {p.year: stock_synthesis.catch_se(p, fleet, self._settings)[1] for p in fleet.points}
            notes += remarks_by_year(f"Catch of {fleet.name}", remarks)
            for case in ("base", "low", "high"):
                stand_ins = {
                    point.year: stock_synthesis.catch_row(point, case, fleet, self._settings)[1]
                    for point in fleet.points
                    if point.value is not None
                }
                notes += remarks_by_year(f"Stock Synthesis catch of {fleet.name}", stand_ins)
            unfitted = {
                point.year: ("no discard row, for want of a value above zero with an SE",)
                for point in fleet.discards
                if point.value is not None and fitted_se(point, self._settings)[0] is None
            }
            notes += remarks_by_year(f"Discards of {fleet.name}", unfitted)
            known = {point.year for point in fleet.points if point.value is not None}
            gaps = set(range(min(years), max(years) + 1)) - known
            remedy = "no value, and a model must not take that as zero. Fill it, as `replace_years` can"
            notes += remarks_by_year(f"Catch of {fleet.name}", dict.fromkeys(gaps, (remedy,)))
        for fleet in self._indices:
            remarks = {point.year: fitted_se(point, self._settings)[1] for point in fleet.points}
            notes += remarks_by_year(f"Index {fleet.name}", remarks)
        if self._jabba:
            notes += [*([CATCH_RULES] if self._catches else []), *self._jabba.substitutions]
        if self._catches:
            notes += ["In Stock Synthesis: " + " ".join(stock_synthesis.USES)]
            notes += stock_synthesis.mortality_notes(self._catches)
            notes.append("The catch is this study's bycatch alone: add the landings and any other fleets.")
        return list(dict.fromkeys(notes))
