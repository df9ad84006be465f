"""Lengths of the measured animals, and the make-up of the observed catch."""

from collections import Counter

from bycatch.display import charts
from bycatch.display.blocks import Block, Figure, Section, table
from bycatch.display.formats import number, p_value, percent, withheld_note, words
from bycatch.display.results import Results, Row, grouped, is_withheld

MOST_GROUPS = 6
MOST_SPECIES_LISTED = 30


class Lengths:
    def __init__(self, results: Results) -> None:
        sizes = results.study.sizes
        self._unit = (sizes and sizes.length_unit) or "as recorded"
        self._means, self._classes, self._trends = (
            grouped((row for row in results.rows(mart) if row.get("factor", "all") == "all"), "species")
            for mart in ("mean_lengths", "length_frequencies", "length_trends")
        )
        self.species = list(self._means)

    def blocks(self, species: str) -> list[Block]:
        means = [row | _interval(row) for row in self._means[species]]
        traces = [
            charts.yearly(sex, rows, "mean_length", ("low", "high")) for sex, rows in _sexes(means).items()
        ]
        caption = f"Mean length of {species}, ± 1.96 standard errors with trips as the sampling unit."
        listed = table(
            f"Lengths of {species} ({self._unit}). Those by factor are in csv/mean_lengths.csv.",
            means,
            [
                ("Year", "year", words),
                ("Sex", "sex", words),
                ("Measured", "measured", number),
                ("Trips", "trips", number),
                ("Mean", "mean_length", number),
                ("SD", "sd", number),
                ("SE by trip", "trip_se", number),
                ("Mean weight", "mean_weight", number),
                ("Note", withheld_note, words),
            ],
        )
        trends = table(
            f"Trend in the length of {species} ({self._unit} a year), with years as the units of the test.",
            self._trends.get(species, []),
            [
                ("Sex", "sex", words),
                ("Measured", "measured", number),
                ("Years", "years", number),
                ("Slope", "slope", number),
                ("Lower 95%", "ci_lower", number),
                ("Upper 95%", "ci_upper", number),
                ("p", "p_value", p_value),
                ("Note", withheld_note, words),
            ],
        )
        return [
            Figure(caption, [charts.by_year(f"Mean length ({self._unit})", traces, free=True)]),
            *self._frequencies(species),
            *([trends] if trends.rows else []),
            Section("Table of mean lengths", [listed], is_open=False),
        ]

    def _frequencies(self, species: str) -> list[Block]:
        rows = self._classes.get(species, [])
        caption = f"Length frequency of the measured {species}, all years together, not raised to the catch."
        # Where classes are withheld, both sexes together lose fewer of them than each sex apart.
        if any(map(is_withheld, rows)):
            rows = [row for row in rows if row["sex"] == "all" and not is_withheld(row)]
            caption += " Classes that are withheld are missing, so the tails look thinner than they are."
        traces = []
        for sex, found in _sexes(rows).items():
            counts: Counter[float] = Counter()
            for row in found:
                counts[round((row["length_from"] + row["length_to"]) / 2, 9)] += row["measured"]
            traces.append(charts.line(sex, list(counts), counts.values(), "stacked"))
        chart = charts.chart(f"Length ({self._unit})", "Animals measured", traces)
        return [Figure(caption, [chart])] if traces else []


def _interval(row: Row) -> Row:
    mean, se = row["mean_length"], row["trip_se"]
    return {} if se is None else {"low": mean - 1.96 * se, "high": mean + 1.96 * se}


def _sexes(rows: list[Row]) -> dict[str, list[Row]]:
    """Groups rows by sex. The rows of all sexes are dropped, unless they are alone or any is withheld."""
    sexes = grouped(rows, "sex")
    if len(sexes) > 1 and not any(map(is_withheld, rows)):
        sexes.pop("all", None)
    return sexes


def composition_section(results: Results) -> Section | None:
    groups = grouped(results.rows("species_composition"), "species_group")
    blocks: list[Block] = []
    for group in sorted(groups, key=lambda name: name != "all")[:MOST_GROUPS]:
        blocks += _composition(group, groups[group], results.study.catch_unit)
    return Section("Catch composition", blocks, anchor="composition") if blocks else None


def _composition(group: str, rows: list[Row], unit: str) -> list[Block]:
    species = grouped(rows, "species")
    totals = Counter(
        {name: sum(row["observed_catch"] or 0 for row in found) for name, found in species.items()}
    )
    if len(species) < 2 or not totals.total():
        return []
    named = [name for name, _ in totals.most_common(charts.MOST_LINES - (len(totals) > charts.MOST_LINES))]
    shares = {name: species[name] for name in named}
    if len(totals) > len(named):
        shares[f"{len(totals) - len(named)} others"] = [row for row in rows if row["species"] not in named]
    traces = [
        charts.yearly(name, _yearly_percent(found), "percent", style="stacked")
        for name, found in shares.items()
    ]
    what = "the observed catch" if group == "all" else f"the observed catch of {group}"
    is_incomplete = any(row["is_complete"] is False for row in rows)
    caution = " Some species or amounts went unrecorded." if is_incomplete else ""
    caution += " Withheld years are left out." if any(map(is_withheld, rows)) else ""
    listed = table(
        f"The commonest species in {what}, over all years, in {unit}.{caution}",
        [{"species": name, "catch": total} for name, total in totals.most_common(MOST_SPECIES_LISTED)],
        [
            ("Species", "species", words),
            ("Catch", "catch", number),
            ("Share", lambda row: row["catch"] / totals.total(), percent),
        ],
    )
    figure = Figure(f"Species' shares of {what}.{caution}", [charts.by_year(f"Share of {unit} (%)", traces)])
    return [Section("All species" if group == "all" else group, [figure, listed], is_open=group == "all")]


def _yearly_percent(rows: list[Row]) -> list[Row]:
    shares = {
        year: [row["share"] for row in found if row["share"] is not None]
        for year, found in grouped(rows, "year").items()
    }
    return [{"year": year, "percent": 100 * sum(found) if found else None} for year, found in shares.items()]
