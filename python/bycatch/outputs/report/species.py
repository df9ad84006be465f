"""A section for each species, with every analysis of it."""

from bycatch.display.blocks import Block, Paragraph, Section
from bycatch.display.results import Results, Row, grouped
from bycatch.methods.registry import METHODS
from bycatch.outputs.report import annual, totals
from bycatch.outputs.report.abundance import gravity_blocks, index_figure, index_table
from bycatch.outputs.report.rates import ObservedRates
from bycatch.outputs.report.sizes import Lengths
from bycatch.phrases import plural

MOST_OPEN_SPECIES = 6
MOST_OPEN_ANALYSES = 2
# What these sections may hold in all, in years of a series. Diagnostics make a series count for more.
ROOM = 24_000
DIAGNOSTICS_WEIGHT = 6


class SpeciesSections:
    def __init__(self, results: Results) -> None:
        self._results = results
        self._rates, self._lengths = ObservedRates(results), Lengths(results)
        self._rows: dict[tuple[str, str], list[Row]] = {key: [] for key in self._rates.series}
        for mart in ("annual_bycatch", "abundance_index"):
            self._rows |= results.by(mart, "analysis", "species")
        names = sorted(
            {species for _, species in self._rows} | set(self._lengths.species),
            key=lambda name: (name.casefold(), name),
        )
        self.anchors = {name: f"species-{place}" for place, name in enumerate(names, start=1)}
        order = results.leading_first(analysis for analysis, _ in self._rows)
        self._analyses = {name: [each for each in order if (each, name) in self._rows] for name in names}
        self._in_detail = self._those_with_room()

    def _is_index(self, analysis: str) -> bool:
        return self._results.study.analyses[analysis].kind == "index"

    def _those_with_room(self) -> set[tuple[str, str]]:
        """The analyses and species that fit. Each species gets its first analysis before any its second."""
        turns = sorted(
            (turn, species, name)
            for species, names in self._analyses.items()
            for turn, name in enumerate(names)
        )
        results, room, chosen = self._results, ROOM, set()
        for _, species, name in turns:
            is_heavy = METHODS[results.study.analyses[name].method].sections
            room -= (len(self._rows[name, species]) + 10) * (DIAGNOSTICS_WEIGHT if is_heavy else 1)
            for mart in ("period_bycatch", "annual_deaths", "period_deaths"):
                room -= len(results.of_species(mart, name, species))
            room -= min(len(results.of_species("bycatch_subtotals", name, species)), totals.MOST_SUBTOTALS)
            if room < 0:
                break
            chosen.add((name, species))
        return chosen

    def section(self) -> Section:
        is_open = len(self.anchors) <= MOST_OPEN_SPECIES
        blocks: list[Block] = []
        for species, anchor in self.anchors.items():
            aside = plural(len(self._analyses[species]), "analysis", "analyses")
            blocks.append(Section(species, self._species(species), is_open, anchor, aside))
        return Section("Species", blocks, anchor="species")

    def _species(self, species: str) -> list[Block]:
        shown = [name for name in self._analyses[species] if (name, species) in self._in_detail]
        bycatch = [name for name in shown if not self._is_index(name)]
        leaders = bycatch[:1] + [name for name in shown if self._is_index(name)][:1]
        if len(shown) <= MOST_OPEN_ANALYSES:
            leaders = shown
        estimates = {name: rows for name in bycatch if (rows := self._rows[name, species])}
        blocks: list[Block] = []
        if len(estimates) > 1:
            blocks.append(annual.comparison(species, estimates, self._results.study.catch_unit))
        for name in sorted(shown, key=self._is_index):
            method = self._results.study.analyses[name].method.replace("_", " ")
            blocks.append(
                Section(name, self._analysis(name, species, name in leaders), name in leaders, aside=method)
            )
        if left := len(self._analyses[species]) - len(shown):
            more = plural(left, "more analysis", "more analyses")
            blocks.append(
                Paragraph(f"The report has no room for {more} of this species. See the folder csv.", "notice")
            )
        if species in self._lengths.species:
            blocks.append(Section("Lengths", self._lengths.blocks(species), is_open=True))
        return blocks

    def _analysis(self, name: str, species: str, leads: bool) -> list[Block]:
        rows, study, key = self._rows[name, species], self._results.study, (name, species)
        diagnostics = METHODS[study.analyses[name].method].sections or (lambda *_: [])
        if self._is_index(name):
            centres = self._results.series("centre_of_gravity")
            return [
                block
                for disposition, series in grouped(rows, "disposition").items()
                for block in (
                    index_figure(series, study.index_unit([name])),
                    *gravity_blocks(centres.get((*key, disposition), [])),
                    index_table(series, study.index_unit([name])),
                    *diagnostics(self._results, series, leads),
                )
            ]
        if not rows:
            return self._rates.blocks(*key)
        results = self._results
        weights, plans = (
            results.of_species(mart, *key) for mart in ("annual_bycatch_weight", "coverage_planning")
        )
        details = {
            "Subtotals": totals.subtotal_blocks(results, *key),
            "Deaths": totals.death_blocks(results, *key),
            "By weight": annual.weight_blocks(weights) if weights else [],
            "Observed rates": self._rates.blocks(*key),
            "Coverage planning": annual.planning_blocks(plans) if plans else [],
        }
        return [
            annual.annual_figure(rows, study.catch_unit),
            *annual.annual_tables(study, rows),
            *totals.period_blocks(results, *key),
            *diagnostics(results, rows, leads),
            *(Section(title, blocks, is_open=False) for title, blocks in details.items() if blocks),
        ]
