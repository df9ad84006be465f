{{ config(materialized='view', meta={'only_with': 'confidentiality'}) }}

with analyses as (select * from {{ source('study', 'analyses') }} where is_model),

factors as (select list(factor order by position) as names from {{ source('study', 'factors') }}),

listed as (
    select
        analysis,
        {% for key in ['terms', 'candidates', 'random'] %}
            from_json(keys -> '{{ key }}', '[["varchar"]]') as {{ key }},
        {% endfor %}
        -- A partly pooled model has this random effect unless it names its own.
        if(keys ->> 'year_effect' = 'partly_pooled', [list_concat(['year'], flatten(terms))], []) as pooled
    from analyses
),

terms as (
    select
        listed.analysis,
        list_contains(term.names, 'year') as has_year,
        list_sort(list_distinct(list_transform(term.names, lambda name: list_position(factors.names, name))))
            as positions
    from listed
    cross join
        unnest(list_concat(listed.terms, listed.candidates, coalesce(listed.random, listed.pooled))) as term (names)
    cross join factors
    union
    select
        analysis,
        false as has_year,
        [unnest(needed_factors)] as positions
    from analyses
)

select
    series.analysis,
    series.series_id,
    if(terms.has_year, cells.year, null) as term_year,
    {{ only_levels('base_cells.levels', 'terms.positions') }} as term_levels,
    list(atoms.atom_id) as atom_ids,
    list_distinct(flatten(list(atoms.vessels))) as vessels
from terms
inner join {{ ref('int_series') }} as series using (analysis)
inner join {{ ref('int_analysis_cells') }} as cells using (analysis)
inner join {{ ref('int_base_cells') }} as base_cells using (cell_id)
inner join {{ ref('disclosure_atoms') }} as atoms using (cell_id)
where
    cells.status = 'used' and atoms.made_of = 'hauls' and len(terms.positions) > 0
    and not list_contains(atoms.unknown_series, series.series_id)
    and not list_contains(series.unrecorded_years, cells.year)
group by series.analysis, series.series_id, term_year, term_levels
having list_unique(flatten(list(atoms.vessels))) < (select min_vessels from {{ source('study', 'settings') }})
