"""What a user should know about a model's fields, and what to try."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from bycatch.findings import Finding
from bycatch.methods.model.findings.prediction import MUCH_EXTRAPOLATED
from bycatch.methods.model.inputs import AnalysisData
from bycatch.phrases import year_ranges
from bycatch.stats.arrays import sum_by
from bycatch.stats.model.coarse_positions import Heaping, Rounding, find_heaping, find_rounding
from bycatch.stats.model.fit import FittedModel
from bycatch.stats.model.places import far_distance
from bycatch.stats.model.prediction import GroupPrediction
from bycatch.stats.model.resolution import field_range

# A change matters if it is over this share of the estimate, and over this share of its SE.
LEAST_MOVE, LEAST_MOVE_IN_SES = 0.05, 0.5


def _years_moved(years: pd.DataFrame, moved: pd.Series) -> list[int]:
    """The years in which a change by this share of the estimate matters."""
    least = np.maximum(LEAST_MOVE, LEAST_MOVE_IN_SES * years.se / years.estimate)
    return list(years.year[np.abs(moved) > least])


def field_findings(model: FittedModel, coarser: FittedModel | None, years: pd.DataFrame) -> Iterator[Finding]:
    """`years` has each year's `estimate` and `se`, and the columns of `maps.spatial_checks`."""
    if not (mesh := model.design.mesh):
        return
    years, reach = years[years.estimate > 0], field_range(model)
    if years.share_far.max() > 0:
        worst = years.loc[years.share_far.idxmax()]
        doubted = list(years.year[years.share_far > MUCH_EXTRAPOLATED])
        own = " or ".join(name for factors in model.design.formula.fields for name in factors)
        yield Finding(
            "warning" if doubted else "note",
            "far_from_hauls",
            f"up to {100 * worst.share_far:.3g}% of a year's estimate, in {worst.year:.0f}, is from places "
            f"over {far_distance(model, mesh.sites):,.4g} km from every observed haul"
            f"{f' of their own {own}' if own else ''}. Their rate is extrapolated, and the intervals assume "
            "that they differ no more than observed places do. Only hauls there can mend this. Leaving the "
            "places out with `where` gives a sound figure for the rest, but not for the whole. `model_years` "
            "has each year's share.",
            years=tuple(doubted),
        )
    half = np.format_float_positional(mesh.cutoff / 2, 2, fractional=False, trim="-")
    finer = (
        f"Set `space_resolution: {half}`, which is slower, and see if they settle. If they do not, the hauls "
        "are too few for so detailed a field: compare with a model that has no `space`."
    )
    moved = years.share_moved_by_resolution.abs()
    if not (coarser and coarser.design.mesh and moved.notna().any()):
        words = f"the model could be fitted on only one mesh, so the mesh's effect is unknown. {finer}"
        yield Finding("warning", "resolution_matters", words, years=tuple(years.year))
        return
    words = (
        f"the estimates moved by up to {100 * moved.max():.3g}%, in {years.year[moved.idxmax()]}, when the "
        f"resolution went from {coarser.design.mesh.cutoff:,.4g} km to the {mesh.cutoff:,.4g} km that was "
        f"used. The field's range is {reach:,.4g} km."
    )
    if doubted := _years_moved(years, moved):
        words += f" The intervals do not include this. {finer}"
        yield Finding("warning", "resolution_matters", words, years=tuple(doubted))
    else:
        yield Finding("note", "resolution_checked", f"{words} That is small beside their standard errors.")


def square_findings(
    analysis: AnalysisData, prediction: GroupPrediction, years: pd.DataFrame
) -> Iterator[Finding]:
    """Says what was assumed of a logbook whose positions are coarser than the hauls'."""
    targets, mesh = prediction.targets, prediction.model.design.mesh
    if not mesh:
        return
    if not (spread := analysis.square_parts):
        yield from _coarse_position_findings(analysis, prediction, years[years.estimate > 0])
        return
    even = sum_by(targets.group, targets.effort * spread.rows.even_share.to_numpy()) / prediction.effort
    catch, year = prediction.catch * prediction.is_estimable, targets.groups.year
    change = sum_by(year, catch * even) / sum_by(year, catch) - 1
    moved = pd.Series(change[years.year - analysis.years[0]], years.index)
    words = (
        f"the logbook gives squares, so each row's rate is the mean over {spread.squares.cuts**2} parts of "
        "its square. Its effort is taken to be even over the parts at sea, or to lie as the observed hauls "
        "do where those are clearly bunched."
    )
    cell = analysis.study.map and analysis.study.map.cell
    if cell and cell < spread.squares.width.max():
        words += " The map's cells are smaller than a square, and the one at its centre has all of it."
    if doubted := _years_moved(years, moved):
        worst = moved[moved.abs().idxmax()]
        words += (
            f" They are bunched. If the fleet's effort is even all the same, the predictions for "
            f"{year_ranges(doubted)} change by up to {100 * worst:+.3g}%, which the intervals do not "
            "include. Check that observers went where the fleet did, or give the logbook finer positions."
        )
        yield Finding("warning", "uneven_squares", words, years=tuple(doubted))
    else:
        yield Finding("note", "averaged_over_squares", words)


def _coarse_position_findings(
    analysis: AnalysisData, prediction: GroupPrediction, years: pd.DataFrame
) -> Iterator[Finding]:
    model, mesh = prediction.model, prediction.model.design.mesh
    assert mesh
    targets, catch = prediction.targets, prediction.catch * prediction.is_estimable
    everywhere = find_rounding(model, targets.groups, mesh.sites)
    rounded: dict[int, Rounding] = {}
    piled: dict[int, Heaping] = {}
    for year in years.year:
        code = int(year - analysis.years[0])
        if not catch[targets.groups.year == code].any():
            continue
        if rounding := everywhere or find_rounding(model, targets.groups, mesh.sites, code):
            rounded[year] = rounding
        elif piles := find_heaping(model, targets, catch, mesh.sites, code):
            piled[year] = piles
    split = "split each such row's effort among points across its area"
    if rounded:
        distance, change = max(rounded.values(), key=lambda each: abs(each.change))
        remedy = f"If each stands for an area, {split}."
        # `square` would spread the exact positions of the other years too.
        if everywhere and analysis.study.positions["fleet"].is_degrees:
            remedy = (
                "If they stand for squares, add `square: SIDE` and `corner` to the fleet's position, with "
                f"`corner: centre` for centres. For areas of another shape, {split}."
            )
        words = (
            f"the logbook's positions{'' if everywhere else f' of {year_ranges(list(rounded))}'} are coarser "
            f"than the hauls', which are typically {distance:,.3g} km from the nearest. They were taken as "
            f"exact. Moving the hauls to them changes the hauls' predicted catch by up to "
            f"{100 * change:+.3g}%, and the totals may be as far off. {remedy}"
        )
        yield _coarse(words, years, {year: each.change for year, each in rounded.items()})
    if piled:
        share, change = max(piled.values(), key=lambda each: abs(each.change))
        words = (
            f"in {year_ranges(list(piled))}, much of the logbook's effort is piled on exact positions where "
            f"few hauls were observed. They were taken as exact. In the worst year they have {share:.0%} of "
            f"the effort, and move the prediction by {100 * change:+.3g}% from what it would be if that "
            f"effort lay as the rest does. If they are the centres of areas, {split}. If they are ports or "
            "stand for 'not known', blank them and set `incomplete_rows: exclude`, which spreads their "
            "effort as that of like rows."
        )
        yield _coarse(words, years, {year: each.change for year, each in piled.items()})


def _coarse(words: str, years: pd.DataFrame, changes: dict[int, float]) -> Finding:
    doubted = _years_moved(years, years.year.map(changes))
    return Finding("warning" if doubted else "note", "coarse_positions", words, years=tuple(doubted))
