"""What may be shown of each mart. One that has no rule here or from its method is withheld."""

from typing import Any

from bycatch.disclosure.blanking import Excerpt, Shown, show_marts
from bycatch.methods.registry import METHODS

COUNTS = ["observed_hauls", "positive_hauls", "observed_catch", "observed_effort"]
# A value over the mean of all years gives that mean, and so the sum of the withheld years.
SCALED = {"scaled": ["scaled", "scaled_lower", "scaled_upper", "nominal_scaled"]}
# `cleared_figures` counts on this rounding.
ROUNDED_CURVE = """* replace (
    round(effort_closed, 2) as effort_closed,
    round(bycatch_avoided, 2) as bycatch_avoided,
    round(bycatch_avoided_if_moved, 2) as bycatch_avoided_if_moved,
    round(bycatch_avoided_in_sample, 2) as bycatch_avoided_in_sample
)"""
BUILD_INFO = "select * replace (null::bigint as row_count) from mart"
FINDINGS = """
    select distinct
        severity, "check", null::varchar as file, null::bigint as "row", null::varchar as "column",
        null::varchar as value, 'The details are confidential. See findings.csv.' as message, analysis,
        null::varchar as species, occurrences
    from mart
    order by severity desc, "check", analysis
"""
PERIOD = ["first_year", "last_year"]
SPECIES = ["species_group", "species"]
LIMIT = ["period", "applies_to", "limit_of", "dispositions", "limit_value"]
# These are withheld whole, for these reasons.
WITHHELD = {
    "catch_reconciliation": "its totals would give withheld cells away",
    "figure_checks": "it has the share of single hauls",
    "row_reconciliation": "its totals would give withheld cells away",
}


def model(dbt: Any, session: Any) -> Any:
    # dbt finds a dependency only where its name is written out.
    marts = {
        "abundance_index": (dbt.ref("abundance_index"), Shown("year", ["method", "model"], SCALED)),
        "annual_bycatch": (dbt.ref("annual_bycatch"), Shown("annual", ["method"], counts=COUNTS)),
        "annual_bycatch_weight": (dbt.ref("annual_bycatch_weight"), Shown("weight")),
        "annual_deaths": (dbt.ref("annual_deaths"), Shown("deaths")),
        "build_info": (dbt.ref("build_info"), Excerpt(BUILD_INFO)),
        "bycatch_subtotals": (dbt.ref("bycatch_subtotals"), Shown("subtotal")),
        "centre_of_gravity": (dbt.ref("centre_of_gravity"), Shown("grid")),
        "closure_curve": (dbt.ref("closure_curve").project(ROUNDED_CURVE), Shown("curve")),
        "coverage_planning": (dbt.ref("coverage_planning"), Shown("plan", ["coverage"])),
        "data_findings": (dbt.ref("data_findings"), Excerpt(FINDINGS)),
        "length_frequencies": (dbt.ref("length_frequencies"), Shown("class")),
        "length_trends": (dbt.ref("length_trends"), Shown("trend")),
        "limit_chances": (dbt.ref("limit_chances"), Shown("limit", LIMIT)),
        "mean_lengths": (dbt.ref("mean_lengths"), Shown("mean")),
        "period_bycatch": (dbt.ref("period_bycatch"), Shown("period", PERIOD)),
        "period_deaths": (dbt.ref("period_deaths"), Shown("period_deaths", PERIOD)),
        "species_composition": (dbt.ref("species_composition"), Shown("composition", SPECIES)),
        "stratum_bycatch": (dbt.ref("stratum_bycatch"), Shown("stratum")),
        "stratum_rates": (dbt.ref("stratum_rates"), Shown("rate")),
    }
    # `cleared_figures` waits for the methods' marts.
    own = {mart: rule for method in METHODS.values() for mart, rule in method.marts.items()}
    reasons = {mart: rule for mart, rule in own.items() if isinstance(rule, str)}
    marts |= {mart: (session.table(f"main.{mart}"), own[mart]) for mart in own if mart not in reasons}
    return show_marts(session, marts, WITHHELD | reasons, dbt.ref("cleared_figures"))
