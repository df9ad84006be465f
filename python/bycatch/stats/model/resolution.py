"""Chooses the mesh: a coarse one gives the range, and the range says how fine the next must be."""

from dataclasses import replace

import numpy as np

from bycatch.fitting import Run
from bycatch.stats.arrays import Integers
from bycatch.stats.latent.failure import NoFit
from bycatch.stats.model.data import SITE
from bycatch.stats.model.design import SMALLER, FieldsUnfit, field_levels
from bycatch.stats.model.fit import FittedModel, finished
from bycatch.stats.model.selection import Choice, Search, choose, failed_trial, fit_candidate
from bycatch.stats.space.matern import TYPICAL_SHARE
from bycatch.stats.space.mesh import Mesh, NoMesh, inner_nodes
from bycatch.stats.space.sites import FINEST_SHARE, Sites, spacing_for

# Triangles of a fifth of the range follow a Matérn field closely (Bakka et al. 2018).
NODES_A_RANGE = 5
FIRST_NODES = 100
# A mesh that is chosen has no more nodes among the sites than make this many values in all of the fields, or
# one for every four hauls if that is more, but it may always have FEWEST_NODES.
USUAL_VALUES, HAULS_A_VALUE = 5_000, 4
FEWEST_NODES, MOST_NODES = 300, 2_500
# On a finer mesh, few catches are taken for a field of short range and large SD, where the Laplace
# approximation fails.
NODES_A_CATCH = 2
# The limit on the nodes among the sites, times the number of fields.
MOST_VALUES = 40_000
# A finer mesh has about twice the nodes or more, so that the change in the totals means something.
LEAST_STEP, USUAL_STEP, LONGEST_STEP = 1.4, 1.5, 2.1
# A mesh that is within this factor of the one wanted is kept.
NEAR_ENOUGH = 1.15
MOST_MESHES = 5
FEWEST_SITES = 10


def field_count(search: Search) -> int:
    formula, rows = search.formula, (search.hauls.rows, search.groups, search.sizes)
    return sum(
        len(field_levels(factors, *rows, persists=formula.persists_by(factors))) for factors in formula.fields
    )


def field_range(model: FittedModel) -> float:
    """The Matérn range in km. That of a delta model is the shorter of its two."""
    return min(float(np.exp(point.shapes[0])) for point in model.points)


def _cutoff_for(nodes: int, sites: Sites, observed: Integers, guessed_range: float) -> float:
    return spacing_for(
        nodes, sites.extent(), lambda cutoff: len(inner_nodes(sites, observed, cutoff, guessed_range))
    )


def _refuse_if_out_of_scale(sites: Sites, observed: Integers, resolution: float) -> None:
    width = float(np.linalg.norm(np.ptp(sites.points[observed], axis=0)))
    if not FINEST_SHARE * sites.extent(observed) <= resolution <= width:
        raise FieldsUnfit(
            f"`space_resolution: {resolution:g}` is too {'coarse' if resolution > width else 'fine'} for "
            f"hauls that span {width:,.4g} km. It is in km. Remove it, and the mesh will follow the fitted "
            "range"
        )


def _on_mesh(search: Search, sites: Sites, cutoff: float, guessed_range: float) -> Search:
    try:
        mesh = Mesh(sites, search.hauls.rows.codes[SITE], cutoff, guessed_range)
    except NoMesh as error:
        raise FieldsUnfit(
            f"no mesh with nodes {cutoff:,.4g} km apart suits these positions: {error}. Check the positions, "
            "and then give another `space_resolution` or remove `space`"
        ) from None
    return replace(search, mesh=mesh)


def _most_nodes(search: Search, sites: Sites, resolution: float | None) -> int:
    """The most nodes that a chosen mesh may have. Fields that are past a limit are refused here, unfitted."""
    fields, observed = field_count(search), search.hauls.rows.codes[SITE]
    if len(np.unique(observed)) < FEWEST_SITES:
        raise FieldsUnfit(
            f"a field needs hauls at {FEWEST_SITES} places or more. Remove `space`, or give finer positions"
        )
    if resolution:
        _refuse_if_out_of_scale(sites, observed, resolution)
    nodes = (
        len(inner_nodes(sites, observed, resolution, 0))
        if resolution
        else min(FEWEST_NODES, len(sites.points))
    )
    if nodes * fields > MOST_VALUES:
        raise FieldsUnfit(
            f"its fields would have {nodes * fields:,} values ({fields:,} × {nodes:,} nodes), and the limit "
            f"is {MOST_VALUES:,}. {SMALLER}"
        )
    values = min(max(USUAL_VALUES, len(observed) // HAULS_A_VALUE), MOST_VALUES)
    # The years of a series are linked, so that its factor is about four times as large.
    fields *= 1 + search.formula.persists
    informed = max(NODES_A_CATCH * int(search.hauls.count @ (search.hauls.catch > 0)), 2 * FIRST_NODES)
    return min(int(np.clip(values // fields, FEWEST_NODES, MOST_NODES)), informed)


def _pilot(search: Search) -> FittedModel:
    """A rough fit of the first family that can be fitted."""
    *others, last = search.families
    for family in others:
        try:
            return fit_candidate(search, family, search.formula, is_rough=True)
        except (NoFit, np.linalg.LinAlgError):
            continue
    return fit_candidate(search, last, search.formula, is_rough=True)


def _refined(search: Search, sites: Sites, resolution: float | None) -> dict[float, FittedModel]:
    """Rough fits on finer and finer meshes, by their cutoffs."""
    most, observed = _most_nodes(search, sites, resolution), np.unique(search.hauls.rows.codes[SITE])
    guessed_range = TYPICAL_SHARE * sites.extent()
    cutoff = max(
        _cutoff_for(FIRST_NODES, sites, observed, 0),
        guessed_range / NODES_A_RANGE,
        USUAL_STEP * (resolution or 0),
    )
    fits = {cutoff: (fitted := _pilot(_on_mesh(search, sites, cutoff, guessed_range)))}
    for _ in range(MOST_MESHES):
        # Rounded, so that the last digits of a sum decide no node.
        guessed_range = min(float(f"{field_range(fitted):.8g}"), sites.extent())
        wanted = resolution or min(
            guessed_range / NODES_A_RANGE, cutoff / LEAST_STEP if len(fits) == 1 else np.inf
        )
        if not resolution and len(inner_nodes(sites, observed, wanted, guessed_range)) > most:
            wanted = _cutoff_for(most, sites, observed, guessed_range)
        if len(fits) > 1 and (wanted == cutoff if resolution else wanted > cutoff / NEAR_ENOUGH):
            break
        cutoff = USUAL_STEP * wanted if cutoff > LONGEST_STEP * wanted else wanted
        try:
            finer = replace(_on_mesh(search, sites, cutoff, guessed_range), pilot=fitted)
            fits[cutoff] = fitted = fit_candidate(finer, fitted.family, search.formula, is_rough=True)
        except (NoFit, np.linalg.LinAlgError):
            if resolution:
                raise
            break
    return fits


def _finest_converged(
    fits: dict[float, FittedModel], resolution: float | None
) -> tuple[FittedModel | None, FittedModel]:
    """A fit on a clearly coarser mesh, if there is one, and the finest fit that converges."""
    cutoff, rough = fits.popitem()
    try:
        pilot = finished(rough)
    except (NoFit, np.linalg.LinAlgError):
        if resolution or not fits:
            raise
        return _finest_converged(fits, resolution)
    coarser = [fit for each, fit in fits.items() if each / LEAST_STEP >= cutoff]
    return coarser[-1] if coarser else next(iter(fits.values()), None), pilot


def choose_with_fields(
    search: Search, sites: Sites, resolution: float | None = None, run: Run = map
) -> Choice:
    """Every model of the search is tried on one mesh, whose cutoff is `resolution` km or else is chosen."""
    try:
        before, pilot = _finest_converged(_refined(search, sites, resolution), resolution)
    except (NoFit, np.linalg.LinAlgError) as error:
        failed = failed_trial(search.families[0], search.formula, error)
        if not search.tries_without_fields:
            return Choice([failed], None, None, is_cut_short=False)
        plain = choose(
            replace(search, formula=replace(search.formula, fields=()), tries_without_fields=False), run
        )
        return replace(plain, trials=[*plain.trials, failed])
    choice = choose(replace(search, mesh=pilot.design.mesh, pilot=pilot), run)
    if not (model := choice.model) or not model.design.fields or not before:
        return choice
    try:
        coarser = replace(search, mesh=before.design.mesh, pilot=before if model is pilot else model)
        return replace(
            choice, coarser=fit_candidate(coarser, model.family, model.design.formula, is_rough=True)
        )
    except (NoFit, np.linalg.LinAlgError):
        return choice
