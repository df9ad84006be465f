version: 2

seeds:
  - name: methods
    description: One row a method, with its family, the estimator of its observed rates, and its sources.
  - name: coverage_levels
    description: The shares of the fleet's hauls that `coverage_planning` is worked out for.
    config:
      column_types: {coverage: double}
