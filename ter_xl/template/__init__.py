"""The input sheets, declared once: the blank template, the reader and the reference page come from it."""
