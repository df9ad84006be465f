sources:
  - name: study
    description: study.yml as tables. The `study_file` model lands them, and every layer may read them.
    tables:
      - name: settings
        description: One row. The study's own settings, and `definition`, the validated study as JSON.
      - name: software
        description: One row. Versions and limits.
      - name: factors
        description: One row for each factor. `position` is its place in every `levels` list.
      - name: covariates
        description: One row for each covariate. `position` numbers its column in the hauls and the fleet.
      - name: factor_groups
        description: One row for each value that a factor's group takes in.
      - name: analyses
        description: One row for each analysis. Factors are given by position, and `keys` has its keys as written.
      - name: filters
        description: One row for each factor in an analysis's `where`, with the levels kept.
      - name: replaced_years
        description: One row for each year that an analysis replaces.
      - name: periods
        description: One row for each named range of years, with its line in the study file.
      - name: limits
        description: One row for each limit, with its line in the study file.
      - name: mortalities
        description: One row for each analysis and each species and level of a release mortality that reaches it. NULL stands for any.
      - name: species_groups
        description: One row for each group of species.
      - name: unidentified
        description: One row for each name for catch that was not identified, with the species that it is shared among.
      - name: recorded_years
        description: One row for each range of years in which a species or a disposition was recorded. NULL stands for all of either.
      - name: length_weights
        description: One row for each species' length-weight relation.
      - name: assessment
        description: One row for each species with assessment settings of its own, and one with a NULL species for the rest.
      - name: names
        description: One row for each mention of a species or level in the study.

  - name: raw
    description: The user's files under fixed column names, with file and row. The `input_files` model lands them.
    tables:
      - name: hauls
        description: One row for each row of the hauls' table.
      - name: catch
        description: One row for each catch record, from a long file or from the hauls' own columns.
      - name: fleet
        description: One row for each logbook row, or a cell of a table of years by strata.
      - name: multiplier
        description: One row for each year's multiplier.
      - name: sizes
        description: One row for each measured animal.
      - name: grid
        description: One row for each cell of the grid.
      - name: shared_ids
        description: One row for each row of a table whose rows may share an id, which is a fleet with `id` or hauls listed with their catch.
      - name: numbers
        description: One row for each numeric cell of any input.
      - name: texts
        description: One row for each text cell of any input.
      - name: spellings
        description: Each spelling of a species, disposition, sex or level in a file, in parts whose counts add up.
      - name: headers
        description: One row for each column that the study reads.

models:
  - name: study_file
    config: {meta: {grain: [file]}}
    description: Validates study.yml. Holds the study and its hash, or the findings against it.
  - name: input_files
    config: {meta: {grain: [input, file]}}
    description: Reads the user's files. Holds each file's hash and row count, and the readers' findings.
