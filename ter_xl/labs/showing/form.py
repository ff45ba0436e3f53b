"""The labels in the first column of a reading workbook, by which it is read again."""

TITLE, HOLDS, CONDITION, ROLE, UNIT, HEADING = "Title", "Holds", "Condition", "Role", "Unit", "Heading"
FORMULA = "Recomputed as"
# Heads the column after a table's own.
READ_AS = "Read as"
# Ends the label of a hidden row that keeps what the dropdowns above it showed at first.
AS_READ = " as read"
# Ends an entry of such a row that came from a mapping, so that the new workbook can stand in for that.
MAPPED = " (mapped)"
