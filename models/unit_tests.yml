# Every expected value is worked out by hand from the rows given.
unit_tests:
  - name: spellings_merge_into_the_commonest_and_groups_take_in_their_values
    model: stg_names
    given:
      - input: source('raw', 'spellings')
        format: csv
        rows: |
          input,field,row_count,value
          hauls,factor_1,2,Gulf
          hauls,factor_1,2,Gulf
          hauls,factor_1,3,GULF
          hauls,factor_1,1,1.0
          hauls,factor_1,1,01
          hauls,factor_2,1,02
          hauls,factor_2,1,3
          hauls,factor_2,1,EAST
      - input: ref('stg_headers')
        rows:
          - {input: hauls, field: factor_1, is_grouped: false}
          - {input: hauls, field: factor_2, is_grouped: true}
      - input: source('study', 'names')
        rows: []
      - input: source('study', 'factor_groups')
        rows:
          - {field: factor_2, spelling: "2", level: east}
    expect:
      rows:
        - {spelling: Gulf, name: Gulf}
        - {spelling: GULF, name: Gulf}
        - {spelling: "1.0", name: "1"}
        - {spelling: "01", name: "01"}
        - {spelling: "02", name: east}
        - {spelling: "3", name: null}
        - {spelling: EAST, name: east}

  - name: a_class_includes_its_upper_break_and_effort_is_scaled
    model: stg_hauls
    overrides:
      macros:
        study_covariates: []
        study_has_positions: false
        study_factors: [{position: 1, factor: depth, breaks: [10, 30], labels: [shallow, mid, deep]}]
        renamed_fields: [factor_1]
        only_first_rows: ''
    given:
      - input: source('raw', 'hauls')
        # As SQL, because this source's factor columns depend on the study that was last built.
        format: sql
        rows: |
          select
            'h.csv' as file, 2 as "row", 2 as haul_number, 2000 as year, haul_id, effort::double as effort,
            depth::double as factor_1_number, '' as factor_1_text, '' as trip, '' as vessel,
            1.0 as sampling_weight, 1 as sampled
          from (values ('a', 30, 10), ('b', 0, 10.5), ('c', -9, 31), ('d', 1, null)) as hauls (haul_id, effort, depth)
      - input: source('study', 'settings')
        rows: [{haul_effort_scale: 2}]
      - input: ref('stg_names')
        rows: []
      - input: ref('stg_later_rows')
        rows: []
    expect:
      rows:
        - {haul_id: a, effort: 60, factor_1: shallow}
        - {haul_id: b, effort: null, factor_1: mid}
        - {haul_id: c, effort: null, factor_1: deep}
        - {haul_id: d, effort: 2, factor_1: null}

  - name: a_blank_year_takes_the_mean_total_and_a_blank_trip_the_mean_row
    model: int_base_cells
    overrides:
      macros: {study_covariates: [], study_has_positions: false, study_factors: []}
    given:
      - input: ref('stg_hauls')
        rows: []
      - input: ref('stg_multiplier')
        rows: []
      - input: ref('int_fleet_classes')
        format: csv
        rows: |
          year,is_blank,row_count,effort
          2000,false,1,4
          2000,false,1,6
          2001,true,1,
          2002,false,1,20
          2002,true,1,
          2009,true,1,
      - input: source('study', 'settings')
        rows: [{fill_gaps: 2}]
    expect:
      rows:
        - {year: 2000, effort: 10, is_filled: false}
        - {year: 2001, effort: 15, is_filled: true}
        - {year: 2002, effort: 20, is_filled: false}
        - {year: 2002, effort: 5, is_filled: true}
        - {year: 2009, effort: null, is_filled: false}

  - name: merged_cells_keep_their_variance_and_lose_their_unknown_hauls
    description: Catches of 1 and 3 in one cell and 8 in another have a mean of 4 and squares of 9 + 1 + 16.
    model: int_cells
    given:
      - input: ref('int_analysis_cells')
        format: csv
        rows: |
          analysis,input,status,cell_id,year,stratum_id,row_count,effort
          a,hauls,used,1,2000,1,5,50
          a,hauls,used,2,2000,1,5,50
          a,hauls,filtered,3,2000,,5,50
          a,hauls,used,4,2001,1,2,20
      - input: ref('int_series')
        rows: [{analysis: a, series_id: 1, unrecorded_years: "[]"}]
      - input: ref('int_series_cells')
        format: csv
        rows: |
          series_id,cell_id,positive_hauls,catch,mean_catch,ss_catch,unknown_hauls,unknown_effort
          1,1,2,4,2,2,0,0
          1,2,1,8,8,0,1,10
          1,3,1,100,100,0,0,0
    expect:
      rows:
        - {year: 2000, hauls: 9, effort: 90, positive_hauls: 3, catch: 12, mean_catch: 4, ss_catch: 26}
        - {year: 2001, hauls: 2, effort: 20, positive_hauls: 0, catch: 0, mean_catch: null, ss_catch: 0}

  - name: effort_without_a_rate_is_null_and_no_effort_is_zero
    model: est_strata
    overrides:
      macros: {method_models: [fit_design]}
    given:
      - input: ref('int_fleet_strata')
        rows:
          - {analysis: a, year: 2000, stratum_id: 1, fleet_effort: 10}
          - {analysis: a, year: 2000, stratum_id: 2, fleet_effort: 10}
          - {analysis: a, year: 2000, stratum_id: 3, fleet_effort: 0}
      - input: ref('int_series')
        rows: [{analysis: a, series_id: 1}]
      - input: ref('checked_figures')
        rows: []
      - input: ref('fit_design')
        format: sql
        rows: >
          select 'stratum' as result, 'a' as analysis, 1 as series_id, 2000 as year, 1 as stratum_id, 0.5 as rate,
          0.1 as rate_se, 0.3 as rate_lower, 0.7 as rate_upper, 5.0::double as estimate, 1.0 as se,
          'own' as rate_source, 3 as rate_hauls
    expect:
      rows:
        - {stratum_id: 1, estimate: 5, rate_source: own}
        - {stratum_id: 2, estimate: null, rate_source: unobserved}
        - {stratum_id: 3, estimate: 0, rate_source: unobserved}

  - name: an_empty_file_is_an_error_only_if_every_analysis_needs_its_table
    model: check_reading
    given:
      - input: ref('input_files')
        format: csv
        rows: |
          result,input,file,row_count
          file,hauls,hauls.csv,0
          file,catch,catch.csv,0
          file,sizes,sizes.csv,3
      - {input: "ref('odd_value_uses')", rows: []}
      - {input: "ref('stg_later_rows')", rows: []}
      - {input: "source('study', 'software')", rows: []}
    expect:
      rows:
        - {severity: error, file: hauls.csv}
        - {severity: warning, file: catch.csv}
