"""The last step of a build: findings, and the database, report and exports as one set."""
