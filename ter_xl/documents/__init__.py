"""PDF and Word files to the same grids that spreadsheets give."""
