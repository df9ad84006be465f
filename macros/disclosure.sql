{# Each haul whose catch of some series is unknown, with those series. Their figures leave the haul out. #}
{% macro unknown_series() -%}
    select haul_number, list(series_id order by series_id) as unknown_series
    from {{ ref('int_haul_catch') }}
    where amount is null and {{ study_has('exists (from ' ~ ref('int_series_cells') ~ ' where unknown_hauls > 0)') }}
    group by haul_number
{%- endmacro %}

{# A list of vessels, in which spellings that may be one vessel count once. It stops at `min_vessels`, which are enough. #}
{% macro counted_vessels(vessels) -%}
    list_sort(list_distinct(list_transform({{ vessels }}, lambda vessel: {{ bare_name('vessel') }})))[:settings.min_vessels]
{%- endmacro %}

{# Whether the rule clears this figure, as it does every figure in a study without `confidential`. #}
{% macro is_cleared(kind, figure) -%}
    {%- set cleared = ref('cleared_figures') -%}
    {%- if study_has('min_vessels is not null') == 'true' -%}
        coalesce({{ figure }} in (select cleared.figure from {{ cleared }} as cleared where cleared.kind = '{{ kind }}'), false)
    {%- else -%}
        true
    {%- endif -%}
{%- endmacro %}

{# Each analysis that has closures, with the position of the factor whose levels close apart, if any. #}
{% macro closure_factors() -%}
    select distinct closed.analysis, factors.position
    from {{ ref('closure_cells') }} as closed
    left join {{ source('study', 'factors') }} as factors using (factor)
{%- endmacro %}

{# Verdicts that were given for several series at once, with a row for each and its species and disposition. #}
{% macro for_each_series(verdicts) -%}
    select verdicts.*, series.species, series.disposition
    from (select *, unnest(series_ids) as series_id from {{ verdicts }}) as verdicts
    inner join {{ ref('int_series') }} as series using (analysis, series_id)
{%- endmacro %}

{# Whether two lists of levels agree wherever both have one. #}
{% macro may_be_alike(levels, others) -%}
    not list_contains(list_transform(list_zip({{ levels }}, {{ others }}), lambda pair: pair[1] != pair[2]), true)
{%- endmacro %}

{# Whether the levels of a model's term bear on a stratum: the two have a level in common, and differ in none. #}
{% macro bears_on(term, levels) -%}
    list_bool_and(list_transform(list_zip({{ term }}, {{ levels }}), lambda pair: pair[1] = pair[2]))
{%- endmacro %}

{# A mart as it may be shown, with the column `withheld`. #}
{% macro shown(mart) -%}
    {%- set whole, _ = ref(mart), ref('shown_marts') -%}
    {%- if study_has('min_vessels is not null') == 'true' -%}
        shown.{{ mart }}
    {%- else -%}
        (select *, null::varchar as withheld from {{ whole }})
    {%- endif -%}
{%- endmacro %}
