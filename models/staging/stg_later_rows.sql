-- depends_on: {{ ref('input_files') }}

with keyed as (
    select
        *,
        if(input = 'hauls', {{ id_key('id') }}, {{ trip_or_vessel_key('id') }}) as id_key,
        {{ trip_or_vessel_key('vessel') }} as vessel_id
    from {{ source('raw', 'shared_ids') }}
    where id is not null
)

select
    input,
    file,
    "row",
    id,
    first_value(file) over same_id as first_file,
    first_value("row") over same_id as first_row,
    -- The second boat of a pair. Among more vessels, an id is more likely a number that each gives its own trips.
    {% if study_has('fleet_has_vessels') == 'true' %}
        if(
            input = 'fleet' and vessel_id != first_value(vessel_id) over same_id
            and count(distinct vessel_id) over (partition by input, id_key) = 2,
            vessel_id, null
        ) as partner_id
    {% else %}
        null::varchar as partner_id
    {% endif %}
from keyed
window same_id as (partition by input, id_key order by file, "row")
qualify row_number() over same_id > 1
