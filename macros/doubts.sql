{# The doubts about single figures that come first in a list of them, the gravest first. #}
{% macro figure_checks() -%}
    ['incoherent_figure', 'partial_year', 'confounded', 'disagrees_with_data', 'dominant_haul']
{%- endmacro %}

{# The warnings that put every year in doubt, unless they name years: they suggest a wrong figure, not an uncertain one. #}
{% macro graver_checks() -%}
    [
        'confounded', 'covariate_mismatch', 'unusual_covariate', 'mixed_catch_units', 'factor_not_in_grid',
        'grid_area_mismatch', 'repeated_fleet_effort', 'repeated_hauls', 'repeated_catch_total', 'repeated_file'
    ]
{%- endmacro %}

{# A list of doubts as the marts give it, or NULL for none. #}
{% macro doubts_as_text(doubts) -%}
    nullif(array_to_string({{ doubts }}, ', '), '')
{%- endmacro %}

{# A list of doubts in words, or NULL for none. A partial year is left to its own words, unless `except` is none. #}
{% macro in_doubt(doubts, except='partial_year') -%}
    list_transform([list_sort(list_distinct({{ doubts }}))], lambda listed: 'the figure is in doubt (' || replace(
        {{ doubts_as_text("list_filter(listed, lambda doubt: doubt != '" ~ except ~ "')") }}, '_', ' '
    ) || ')')[1]
{%- endmacro %}
