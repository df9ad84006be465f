"""The evidence on a Bayesian fit: its posterior, traces, priors and checks."""

from bycatch.display import charts
from bycatch.display.blocks import Block, Column, Figure, Section, table
from bycatch.display.formats import code_words, decimals, number, p_value, series_title, withheld_note, words
from bycatch.display.results import SERIES, Results, Row, grouped, is_withheld

MOST_DRAWS_SHOWN = 400
MARTS = ("bayesian_bycatch", "bayesian_sensitivity", "bayesian_parameters", "bayesian_checks")
POSTERIOR: list[Column] = [("2.5%", "q025", number), ("Median", "median", number), ("97.5%", "q975", number)]
CONVERGENCE: list[Column] = [
    ("R-hat", "rhat", lambda value: "–" if value is None else f"{value:.3f}"),
    ("Effective draws", "ess", number),
]


def sections(results: Results, rows: list[Row], leads: bool) -> list[Section]:
    label = f"Bycatch ({results.study.catch_unit})"
    blocks: list[Block] = []
    for key in grouped(rows, *SERIES):
        years, refits, parameters, checks = results.of_series(key, MARTS)
        if years:
            name = series_title(years)
            blocks += [_posterior_table(name, years), *_traces(results, name, label, years)]
            blocks += _sensitivity(name, label, years, refits) if refits else []
            blocks += [_parameter_table(name, parameters)] if parameters else []
            blocks += [_check_table(name, checks)] if checks else []
    return [Section("Posterior, traces and sensitivity", blocks, is_open=True)] if blocks else []


def _traces(results: Results, name: str, label: str, rows: list[Row]) -> list[Block]:
    shown = [row for row in rows if row["ess"] is not None]
    if not shown:
        return []
    step = -(-shown[0]["draws"] // MOST_DRAWS_SHOWN)
    years = {min(shown, key=lambda row: row["ess"])["year"], shown[-1]["year"]}
    draws = results.query(
        f"select year, chain, draw, total from {results.tables['bayesian_draws']} "
        "where (analysis, species, disposition) = (?, ?, ?) and list_contains(?, year) and draw % ? = 0 "
        "order by all",
        *(rows[0][column] for column in SERIES),
        sorted(years),
        step,
    )
    panels = []
    for year, found in grouped(draws, "year").items():
        traces = [
            charts.line(f"Chain {chain}", [row["draw"] for row in run], (row["total"] for row in run), "thin")
            for chain, run in grouped(found, "chain").items()
        ]
        panels.append(charts.chart("Draw", label, traces, str(year)))
    thinning = f" One draw in {step} is shown." if step > 1 else ""
    return [Figure(f"Traces of {name}, for the year that mixed worst and for the last.{thinning}", panels)]


def _sensitivity(name: str, label: str, rows: list[Row], refits: list[Row]) -> list[Block]:
    scenarios = grouped(refits, "scenario")
    traces = [charts.yearly("Main fit", rows, "median", ("q025", "q975"))]
    traces += [
        charts.yearly(scenario, found, "median", style="dashed") for scenario, found in scenarios.items()
    ]
    caption = (
        f"Sensitivity of {name}: the main fit's median and 95% credible interval, and each refit's median."
    )
    largest = [
        max(changes, key=lambda row: abs(row["relative_change"]))
        | {"sensitive": sum(bool(row["is_sensitive"]) for row in changes)}
        for found in scenarios.values()
        if (changes := [row for row in found if row["relative_change"] is not None])
    ]
    summary = table(
        f"The largest change in a year's median of {name} under each refit.",
        largest,
        [
            ("Refit", "scenario", words),
            ("Year", "year", words),
            ("Main fit", "base_median", number),
            ("Refit's median", "median", number),
            ("Change", "relative_change", lambda change: f"{change:+z.0%}"),
            ("Sensitive years", "sensitive", number),
        ],
    )
    return [Figure(caption, charts.in_panels(label, traces)), *([summary] if largest else [])]


def _posterior_table(name: str, rows: list[Row]) -> Block:
    run = next((row for row in rows if not is_withheld(row)), None)
    record = (
        f" {run['chains']} chains of {run['draws']:,} draws, with {run['divergences']} divergences."
        if run
        else ""
    )
    return table(
        f"Posterior of the annual bycatch of {name}, before any year is replaced.{record}",
        rows,
        [
            ("Year", "year", words),
            ("Mean", "mean", number),
            ("SD", "sd", number),
            ("MC error", "mc_error", number),
            *POSTERIOR,
            *CONVERGENCE,
            ("Prior's weight", "prior_weight", decimals),
            ("Note", lambda row: "not converged" if row["converged"] is False else withheld_note(row), words),
        ],
    )


def _parameter_table(name: str, rows: list[Row]) -> Block:
    def label(row: Row) -> str:
        return " ".join(filter(None, [row["factor"] or code_words(row["parameter"]), row["level"]]))

    return table(
        f"Priors and posteriors of {name}. The mean and the effects are on the log scale; the years are "
        "left out.",
        [row for row in rows if row["parameter"] != "year"],
        [("Parameter", label, words), ("Prior", "prior", words), *POSTERIOR, *CONVERGENCE],
    )


def _check_table(name: str, rows: list[Row]) -> Block:
    return table(
        f"Posterior predictive checks of {name}: the real hauls against hauls simulated from the fit.",
        rows,
        [
            ("Statistic", "statistic", code_words),
            ("Dataset", lambda row: row["dataset"] or "all", words),
            ("Observed", "observed", number),
            *POSTERIOR,
            ("p", "p_value", p_value),
            ("Result", lambda row: "passed" if row["passed"] else "FAILED", words),
        ],
    )
