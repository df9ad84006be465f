selectors:
  - name: study
    description: Everything that builds and guards a study. Unit tests check the project, and `make test` runs them.
    default: true
    definition:
      union:
        - method: fqn
          value: "*"
        - exclude:
            - method: resource_type
              value: unit_test
