{#
    The one place where the methods' folders join the rest of the project.

    bycatch: models with the results `annual`, `stratum`, `subtotal` and `finding`, and from joint draws `joint`.
    index: models with the results `index` and `finding`.
    space: models with the results `map`, `closure`, `closure_cell` and `gravity`.
    marts: the methods' own marts that the confidentiality rule shows in part.
#}
{% macro method_models(role) %}
    {{ return({
        'bycatch': ['fit_design', 'fit_recommended', 'fit_bayesian', 'fit_models'],
        'index': ['fit_indices', 'fit_models'],
        'space': ['fit_models'],
        'marts': ['bayesian_bycatch', 'bayesian_draws', 'bayesian_sensitivity', 'index_influence', 'model_selection', 'model_fits'],
    }[role]) }}
{% endmacro %}
