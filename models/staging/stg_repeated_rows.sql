-- One row an input with rows that are the same in every column: how many, and the first repeat.
-- depends_on: {{ ref('input_files') }}

{% for input in ['catch', 'fleet'] %}
    (
        with repeats as (
            select fingerprint
            from {{ source('raw', input) }}
            where fingerprint is not null
            group by fingerprint
            having count(*) > 1
        ),

        placed as (
            select
                count(*) - 1 as copies,
                min("row") as original_row,
                max("row") as copy_row,
                arg_min(file, "row") as original_file,
                arg_max(file, "row") as copy_file
            from {{ source('raw', input) }}
            semi join repeats using (fingerprint)
            group by fingerprint
        )

        select
            '{{ input }}' as input,
            sum(copies) as copies,
            unnest(arg_min({original_file: original_file, original_row: original_row,
                copy_file: copy_file, copy_row: copy_row}, copy_row))
        from placed
        having count(*) > 0
    )
    {{ 'union all' if not loop.last }}
{% endfor %}
