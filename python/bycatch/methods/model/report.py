"""The report's section on a model: what was tried, how it fits, and what each term does."""

from bycatch.display import charts
from bycatch.display.blocks import BOUNDS, Block, Chart, Figure, Paragraph, Section, figures, table
from bycatch.display.formats import code_words, decimals, number, p_value, percent, series_title, words
from bycatch.display.results import SERIES, Results, Row, grouped

FAMILIES = {
    "poisson": "Poisson",
    "negative_binomial": "negative binomial",
    "negative_binomial_1": "negative binomial 1",
    "tweedie": "Tweedie",
    "delta_lognormal": "delta-lognormal",
    "delta_gamma": "delta-gamma",
}
CRITERIA = {"aic": "AIC", "bic": "BIC", "cross_validation": "cross-validation score"}
PARTS = {"catch": "", "proportion": "presence", "positive": "positive catch"}
MARTS = ("model_fits", "model_years", "model_checks", "model_residuals", "model_effects", "model_influence")
MOST_MODELS_SHOWN = 12
MOST_LEVELS_SHOWN = 40


def sections(results: Results, rows: list[Row], leads: bool) -> list[Section]:
    blocks: list[Block] = []
    for key, own in grouped(rows, *SERIES).items():
        fits, years, checks, residuals, effects, influence = results.of_series(key, MARTS)
        name, unit = series_title(own), results.study.catch_unit
        if fits:
            blocks.append(_models(fits, getattr(results.study.analyses[key[0]], "choose_by", "")))
        if years:
            blocks += [*_totals(own, years, unit), *_fit(years, residuals, checks, unit)]
        blocks += [*_effects(name, effects), *_influence(name, influence)]
    if blocks and results.study.confidential:
        blocks.append(Paragraph("Residuals and effects are withheld as confidential.", "small"))
    return [Section("The model and its checks", blocks, leads)] if blocks else []


def _models(rows: list[Row], criterion: str) -> Block:
    ranked = sorted(rows, key=lambda row: (not row["selected"], row[criterion] is None, row[criterion] or 0))
    cut = f" These are the best {MOST_MODELS_SHOWN} of {len(rows)}." if len(rows) > MOST_MODELS_SHOWN else ""
    return table(
        f"Models tried for {series_title(rows)}.{cut}",
        ranked[:MOST_MODELS_SHOWN],
        [
            ("Family", lambda row: FAMILIES[row["family"]], words),
            ("Terms", "terms", words),
            ("Parameters", "parameters", number),
            ("Log likelihood", "log_likelihood", decimals),
            ("AIC", "aic", decimals),
            ("BIC", "bic", decimals),
            ("Cross-validation", "cross_validation", lambda score: "–" if score is None else f"{score:#.5g}"),
            ("Outcome", lambda row: "selected" if row["selected"] else row["failure"], words),
        ],
    )


def _totals(annual: list[Row], years: list[Row], unit: str) -> list[Block]:
    if all(row["ratio_estimate"] is None for row in years):
        return []
    traces = [
        charts.yearly("Model", annual, "estimate", BOUNDS),
        charts.yearly("Ratio of each year's hauls", years, "ratio_estimate", style="points"),
    ]
    most = max(row["share_extrapolated"] or 0 for row in years)
    caption = f"The model's totals of {series_title(years)}, beside the design-based ratio with no strata."
    if most:
        caption += (
            f" Up to {percent(most)} of a year's prediction is from covariates outside the observed range."
        )
    return [Figure(caption, [charts.by_year(f"Bycatch ({unit})", traces)])]


def _fit(years: list[Row], residuals: list[Row], checks: list[Row], unit: str) -> list[Block]:
    catch = [
        charts.yearly("Fitted", years, "fitted_catch"),
        charts.yearly("Observed", years, "observed_catch", style="points"),
    ]
    panels = [
        charts.by_year(f"Hauls' catch ({unit})", catch),
        charts.observed_against("Standard normal quantile", "Quantile residual", residuals, "theoretical"),
    ]
    return [
        Figure(f"The fit to {series_title(years)}. The points follow the lines if the model holds.", panels),
        table(
            "Tests of the model against its own hauls. A small p says that it does not fit in that respect.",
            checks,
            [
                ("Test", "test", code_words),
                ("Observed", "observed", number),
                ("Expected", "expected", number),
                ("p", "p_value", p_value),
            ],
        ),
    ]


def _trace(name: str, x: list, rows: list[Row], style: str = "line") -> Chart:
    low, high = (charts.rounded(row[bound] for row in rows) for bound in BOUNDS)
    return charts.line(name, x, (row["effect"] for row in rows), style, low=low, high=high)


def _effects(name: str, rows: list[Row]) -> list[Block]:
    panels = []
    for (part, term), own in grouped(rows, "part", "term").items():
        label, levels = "Relative odds" if part == "proportion" else "Relative rate", grouped(own, "level")
        if term == "year":
            years = [row | {"year": int(row["level"])} for row in own]
            panels.append(charts.by_year(label, [charts.yearly("", years, "effect", BOUNDS)], PARTS[part]))
        elif own[0]["value"] is not None and len(levels) <= charts.MOST_LINES:
            traces = [
                _trace(level or "", charts.rounded(row["value"] for row in each), each)
                for level, each in levels.items()
            ]
            panels.append(charts.chart(term, label, traces, PARTS[part]))
        elif own[0]["value"] is None and len(own) <= MOST_LEVELS_SHOWN:
            points = _trace("", list(range(1, len(own) + 1)), own, "points") | {"levels": list(levels)}
            panels.append(charts.chart(term, label, [points], PARTS[part], levels=list(levels)))
    return figures(
        f"Each term's effect on {name}, with its 95% band. The hauls' geometric mean is 1.", panels
    )


def _influence(name: str, rows: list[Row]) -> list[Block]:
    panels = []
    for part, own in grouped(rows, "part").items():
        traces = [charts.yearly(term, years, "influence") for term, years in grouped(own, "term").items()]
        panels += charts.in_panels("Influence", traces, PARTS[part])
    caption = (
        f"What each term does to the observed rate of {name}. Above 1, that year's hauls were "
        "in conditions that raise the rate, and the model does not credit this to the year."
    )
    return figures(caption, panels)
