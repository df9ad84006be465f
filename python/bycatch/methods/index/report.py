"""The diagnostics of an index's model."""

from bycatch.display import charts
from bycatch.display.blocks import Block, Figure, Paragraph, Section, figures, table
from bycatch.display.formats import (
    code_words,
    decimals,
    number,
    p_value,
    percent,
    series_title,
    withheld_note,
    words,
)
from bycatch.display.results import SERIES, Results, Row, grouped

PARTS = {"proportion": "Proportion positive", "positive": "Log catch rate"}
MARTS = ("model_selection", "index_influence", "index_residuals", "index_qq", "index_proportions")


def sections(results: Results, rows: list[Row], leads: bool) -> list[Section]:
    """`rows` are one series'."""
    study, name, [key] = results.study, series_title(rows), grouped(rows, *SERIES)
    steps, influence, residuals, quantiles, proportions = results.of_series(key, MARTS)
    blocks = [
        *_deviance_tables(steps),
        *_step_plot(name, influence, study.rate_unit),
        *_residual_plots(name, residuals, quantiles),
        *_proportion_plot(proportions),
    ]
    if study.confidential:
        blocks.append(Paragraph("Residuals are withheld as confidential.", "small"))
    return [Section("Model selection and diagnostics", blocks, leads)] if blocks else []


def _deviance_tables(rows: list[Row]) -> list[Block]:
    return [
        table(
            f"Deviance table for {series_title(rows)}: {PARTS[part].lower()}.",
            steps,
            [
                ("Step", "step", words),
                ("Term", "term", words),
                ("Deviance", "deviance", number),
                ("Residual df", "residual_df", number),
                ("Reduction", "reduction", lambda share: "–" if share is None else f"{share:z.1%}"),
                ("χ²", "chi_square", number),
                ("p", "p_value", p_value),
                ("AIC", "aic", decimals),
                ("BIC", "bic", decimals),
                ("Outcome", "outcome", code_words),
                ("Note", withheld_note, words),
            ],
        )
        for part, steps in grouped(rows, "part").items()
    ]


def _step_plot(name: str, rows: list[Row], unit: str) -> list[Block]:
    is_scaled = any(row["scaled"] is not None for row in rows)
    traces = [
        charts.yearly(term if step == 1 else f"+ {term}", years, "scaled" if is_scaled else "estimate")
        for (step, term), years in grouped(rows, "step", "term").items()
    ]
    panels = charts.in_panels("Index (mean = 1)" if is_scaled else f"Index ({unit})", traces)
    return figures(f"Step plot for {name}: the index as each term is added.", panels)


def _residual_plots(name: str, residuals: list[Row], quantiles: list[Row]) -> list[Block]:
    label = "Residual (SDs)"
    boxes = [
        charts.by_year(
            label,
            [
                charts.yearly("Median and quartiles", rows, "median", ("q25", "q75"), "points"),
                charts.yearly("5% and 95%", rows, "q05", style="guide"),
                charts.yearly("", rows, "q95", style="guide"),
            ],
            PARTS[part],
            free=True,
        )
        for part, rows in grouped((row for row in residuals if row["year"] is not None), "part").items()
    ]
    plots = [
        charts.observed_against("Standard normal quantile", label, rows, "theoretical", PARTS[part])
        for part, rows in grouped(quantiles, "part").items()
    ]
    return [
        *figures(f"Residuals of {name} by year. They centre on 0 if the model fits.", boxes),
        *figures(f"QQ plots for {name}. The points follow the line if the model fits.", plots),
    ]


def _proportion_plot(rows: list[Row]) -> list[Block]:
    tenths = [row for row in rows if row["grouped_by"] == "fitted"]
    if not tenths:
        return []
    chart = charts.observed_against("Fitted proportion", "Observed proportion", tenths, "fitted")
    overall = sum(row["positive_hauls"] for row in tenths) / sum(row["observed_hauls"] for row in tenths)
    caption = (
        f"Observed against fitted proportion positive for {series_title(rows)}, in tenths of the hauls. "
        f"Of the hauls fitted, {percent(overall)} were positive."
    )
    return [Figure(caption, [chart])]
