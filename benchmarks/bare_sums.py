"""The yardstick: reads the large study's files and makes the same sums, with no checks."""

import duckdb

duckdb.sql("""
    set enable_progress_bar = false;
    create table hauls as from 'hauls.csv';
    create table cells as
        select year, season, area, depth, count(*), sum(hours), sum(hours * hours) from hauls group by all;
    create table positives as
        select
            species, year, season, area, depth,
            count(*), sum(count), sum(count * count), sum(count * hours),
            avg(ln(count / hours)), var_samp(ln(count / hours))
        from 'catch.csv' inner join hauls using (haul)
        group by all;
    create table fleet as
        select year, season, area, depth, count(*), sum(hours) from 'logbook.csv' group by all;
""")
