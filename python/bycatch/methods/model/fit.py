"""Fits every series of every `model` and `model_index`."""

from collections.abc import Iterator
from itertools import groupby

from bycatch.fitting import Fitted, Run, Tables, combined
from bycatch.methods.model.keys import ModelKeys
from bycatch.study.schema import Study

# Workers take a second to start, which fewer fits do not repay.
FEWEST_FITS = 8
# With fewer series, the workers are better used on the candidate models of each.
FEWEST_SERIES = 4


def fit(study: Study, tables: Tables, run: Run = map, *, has_logbook: bool = True) -> Fitted:
    """The totals or indices, maps, diagnostics and findings. Without a logbook there are no totals.

    Each table has `analysis` too. FACTORS are `factor_N` for the study's Nth factor, as text or None. NUMBERS
    are `value_N` for its Nth covariate, logged if it asks, and with fields or a grid north, east, map_north
    and map_east. The order of the rows and the values of the ids change no result.

    series : series_id, species, disposition, unrecorded_years
    model_hauls : haul_number, year, stratum_id, FACTORS, trip, vessel, NUMBERS, effort
    analysis_catch : series_id, haul_number, amount (NaN if unknown; zeros may be left out)
    model_grid : FACTORS, NUMBERS, area. It is read only for an index in a study with a grid.

    The rest are read only for totals.

    model_fleet_cells : cell_id, year, stratum_id, FACTORS
    model_fleet : cell_id, NUMBERS, fleet_effort (positive, and summed over like rows)
    fleet_strata : year, stratum_id, fleet_effort, fleet_effort_se, multiplier_cv
    fleet_parts : see `RequestedTotals`
    model_left_out : series_id, year, FACTORS, hauls, effort, catch, catch_on_unknown_hauls. It may be empty.
    """
    # A study without a model does not wait for scipy to load.
    from bycatch.methods.model.inputs import AnalysisData, SeriesData, read_analysis
    from bycatch.methods.model.series import fit_series

    analyses = {name: keys for name, keys in study.analyses.items() if isinstance(keys, ModelKeys)}
    counts = tables["series"].analysis.value_counts()
    fits = sum(counts.get(name, 0) * keys.models_to_try for name, keys in analyses.items())
    run_small = run if fits >= FEWEST_FITS else map

    def jobs() -> Iterator[tuple[AnalysisData, SeriesData]]:
        """An analysis is read only when its turn comes, since its logbook may be large."""
        for name, keys in analyses.items():
            yield from read_analysis(study, name, keys, tables.only([name]), has_logbook)

    def is_side_by_side(job: tuple[AnalysisData, SeriesData]) -> bool:
        has_many = fits >= FEWEST_FITS and counts.sum() >= FEWEST_SERIES
        return (has_many or job[0].keys.has_space) and not job[0].is_large

    fitted = list[Fitted]()
    for side_by_side, batch in groupby(jobs(), is_side_by_side):
        if side_by_side:
            fitted += run(fit_series, batch)
            continue
        for job in batch:
            # Fields are always fitted by `run`. Its workers have one thread each, whereas here numpy's and
            # scipy's own copies of BLAS would spend their time waiting for one another.
            fitted += run(fit_series, [job]) if job[0].keys.has_space else [fit_series(job, run_small)]
    return combined(fitted)
