"""The files that leave the warehouse: CSV, a workbook and stock assessment inputs."""
