models:
  - name: int_index_cells
    description: The sums that an index is fitted to, one row an analysis, series, year and stratum.
  - name: int_measured_animals
    description: One row a measured animal, with its haul's year, levels and trip, and its weight.
