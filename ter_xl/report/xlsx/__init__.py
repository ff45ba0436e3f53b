"""Renders a report and its input sheets as one workbook."""
