version: 2

models:
  - name: draft_database
    description: >
      Starts the database to be published, and lists each staging column under its published name.
      The `on-run-end` hook adds the marts and publishes it, once every test has passed.
