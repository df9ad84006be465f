with series as ({{ bycatch_series() }}),

entries as (
    select distinct
        series.species,
        mortalities.* exclude (species),
        (mortalities.species is not null)::integer + (mortalities.level is not null)::integer as narrowness,
        bool_or(mortalities.level is not null) over (partition by series.analysis, series.species) as by_level
    from series
    inner join {{ source('study', 'mortalities') }} as mortalities
        on series.analysis = mortalities.analysis and coalesce(series.species = mortalities.species, true)
),

levels as (
    select distinct
        entries.analysis,
        entries.origin,
        entries.species,
        entries.by_level,
        parts.level
    from entries
    left join {{ ref('int_fleet_parts') }} as parts
        on entries.by_level and entries.origin = parts.analysis and parts.has_mortality and parts.effort > 0
)

select distinct on (levels.analysis, levels.species, levels.level)
    levels.*,
    entries.entry,
    entries.rate,
    entries.se
from levels
left join entries
    on
        levels.analysis = entries.analysis and levels.species = entries.species
        and (entries.level is null or levels.level = entries.level)
-- An entry for the analysis itself comes first, and one for any analysis last.
order by entries.distance asc nulls last, entries.narrowness desc, entries.entry desc
