"""Renders a report as the PDF and the Word exhibit."""
