"""The marts as CSV files and as a workbook."""

# Their libraries are slow, so workers load and run them.
WORD, EXCEL = f"{__name__}.word", f"{__name__}.excel"
