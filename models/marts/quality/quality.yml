models:
  - name: data_findings
    config: {meta: {grain: [check, analysis, species, file, row, column, value, message]}}
    description: "One row for each finding: about the input, or about what was estimated from it."
    data_tests:
      - no_findings:
          name: findings_have_no_errors
          arguments: {level: error}
      - no_findings:
          name: findings_have_no_warnings
          arguments: {level: warning}
          config: {severity: warn}
    columns:
      - name: severity
        description: "`error` stops the build, `warning` needs a look, and `note` says what was done."
      - name: check
        description: The kind of finding.
      - &file {name: file, description: '{{ doc("file") }}'}
      - name: row
        description: '{{ doc("row") }}'
      - name: column
        description: The column in the file, or the key in study.yml.
      - name: value
        description: The value at fault.
      - name: message
        description: What is wrong, and what to do about it.
      - &analysis {name: analysis, description: '{{ doc("analysis") }}'}
      - &species {name: species, description: '{{ doc("species") }}'}
      - name: occurrences
        description: How many findings this check made in all. Only the first 100 are kept.

  - name: build_info
    config: {meta: {grain: [input, file]}}
    description: One row for each input file, the study file included.
    columns:
      - &input {name: input, description: "Which of the study's inputs: hauls, catch, fleet, multiplier, sizes, or the study itself."}
      - *file
      - name: sha256
        description: The SHA-256 hash of the file's bytes. For a view in a database, or a database with edits in its journal, it is of the rows read.
      - name: row_count
        description: The number of data rows read. NULL for the study file, and for a DATRAS file of hauls that the catch only consults.
      - name: project_version
        description: The version of bycatch that made this database.
      - name: format_version
        description: The version of this database's layout.
      - name: libraries
        description: The versions of the libraries that the numbers depend on.

  - name: row_reconciliation
    config: {meta: {grain: [analysis, input]}}
    description: "One row for each analysis and input: the rows that the reader counted, and what became of them."
    columns:
      - *analysis
      - *input
      - name: rows_read
        description: The data rows in the input's files. In a table of years by strata, the cells of effort.
      - name: rows_used
        description: The rows that the analysis uses.
      - name: rows_filtered
        description: The rows outside its `where` or `rate_years`.
      - name: rows_incomplete
        description: The rows left out for a missing or zero value.

  - name: catch_reconciliation
    config: {meta: {grain: [analysis, species, disposition]}}
    description: "One row for each analysis, species and disposition: the catch that was read, and what became of it."
    columns:
      - *analysis
      - *species
      - name: disposition
        description: '{{ doc("disposition") }}'
      - name: catch_read
        description: The catch in the input.
      - name: catch_used
        description: The catch on the hauls that the analysis uses.
      - name: catch_filtered
        description: The catch outside its `where`, its `rate_years` or the species' recorded years.
      - name: catch_incomplete
        description: The catch left out for a missing or zero value.
      - name: catch_from_unidentified
        description: Its share of unidentified catch, which the analysis uses besides `catch_used`.
