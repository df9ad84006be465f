"""The marts as CSV files and as a workbook."""

# Their libraries are slow, so the command has workers load and run them.
WORD, EXCEL = f"{__name__}.word", f"{__name__}.excel"
