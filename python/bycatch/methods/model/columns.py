"""The columns of the results of `model` and `model_index`."""

from bycatch.warehouse.columns import typed_columns
from bycatch.warehouse.results import BYCATCH_COLUMNS

# Each diagnostic mart's result, and its columns after analysis, species and disposition. A result's rows are
# in the mart's order, and it lacks any column that has no value.
DIAGNOSTICS = {
    "model_fits": (
        "fit",
        "family terms log_likelihood parameters aic bic cross_validation converged selected failure",
    ),
    "model_parameters": ("parameter", "part parameter estimate se"),
    "model_years": (
        "model_year",
        "year predicted predicted_se share_extrapolated share_far share_moved_by_resolution ratio_estimate "
        "observed_catch fitted_catch",
    ),
    "model_checks": ("test", "test observed expected p_value"),
    "model_residuals": ("residual", "probability theoretical observed"),
    "model_effects": ("effect", "part term level value effect ci_lower ci_upper"),
    "model_influence": ("influence", "part term year influence"),
}
_OF_INDEX_AND_MAPS = (
    "scaled_log_se nominal map_north map_east map_cv map_effort north east north_se east_se effort_share "
    "bycatch_share effort_closed bycatch_avoided bycatch_avoided_if_moved bycatch_avoided_in_sample"
)
# A column is a double unless a later entry gives it another type.
COLUMNS = {
    **typed_columns(double=" ".join([*(names for _, names in DIAGNOSTICS.values()), _OF_INDEX_AND_MAPS])),
    **BYCATCH_COLUMNS,
    **typed_columns(
        varchar="species disposition method status model family terms failure part parameter term test",
        bigint="place parameters observed_hauls positive_hauls",
        boolean="converged selected",
    ),
}
