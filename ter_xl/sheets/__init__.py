"""Spreadsheet files to grids of addressed cells, and the reading of numbers, units and markers."""
