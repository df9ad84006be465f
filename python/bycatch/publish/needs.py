"""What a study needs of the project: which of the optional models, and which libraries in the workers."""

from functools import cache
from pathlib import Path

from bycatch.outputs.tables import EXCEL, WORD
from bycatch.study.load import InvalidStudy, load_study
from bycatch.study.schema import KEYS, Study

# dbt's selector of the nodes whose `meta` has `only_with: NAME`.
ONLY_WITH = "config.meta.only_with:"


def features(study: Study) -> dict[str, object]:
    """Whether the study has each feature. A node with `only_with: FEATURE` has no rows unless it does."""
    analyses = study.analyses.values()
    used = {analysis.package() for analysis in analyses}
    return {keys.package(): keys.package() in used for keys in KEYS} | {
        "clusters": study.hauls.weight
        or study.unidentified
        or any(each.needs.clusters != "haul" for each in analyses),
        "confidentiality": study.confidential,
        "model_maps": any(
            each.needs.uses_positions or (each.needs.uses_grid and study.grid) for each in analyses
        ),
        "positions": study.positions,
        "sizes": study.sizes,
        "totals": study.sums_years
        or study.asks_for_deaths
        or any(getattr(each, "subtotals", ()) for each in analyses),
        "unidentified": study.unidentified,
    }


def valid_study(location: Path) -> Study | None:
    """None if it has mistakes, which the build reports."""
    try:
        return load_study(location)
    except InvalidStudy:
        return None


def unneeded_nodes(study: Study | None) -> list[str]:
    """The selectors that a build may exclude and still publish. `confidential` needs every model."""
    lacking = (
        [name for name, has in features(study).items() if not has] if study and not study.confidential else []
    )
    # The unit tests check the project against the example's factors, and not a user's study.
    return ["resource_type:unit_test", *(ONLY_WITH + name for name in lacking)]


def start_workers(study: Study) -> None:
    """dbt starts on one core, so the others load what the fits and the documents will need."""
    _import_ahead(*filter(None, {analysis.worker_module for analysis in study.analyses.values()}))


@cache
def _import_ahead(*of_fits: str) -> None:
    from bycatch.workers import WORKERS, import_ahead

    import_ahead([module for module in of_fits for _ in range(WORKERS)] + [EXCEL, WORD])
