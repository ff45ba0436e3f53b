"""How much the program takes on. Anything larger is refused before it is expanded."""

UNPACKED_BYTES = 600_000_000
TEXT_BYTES = 50_000_000
CELLS = 8_000_000
ROWS = 150_000
TOTALS = 300_000
# Positions × (transmitters + groups): the size of the tables that totals are made from.
VALUES = 1_000_000
PAIRS = 100_000
PDF_PAGES = 2_000
# Table cells in a PDF or Word exhibit: about a thousand pages.
EXHIBIT_CELLS = 400_000
# Choices of members in one sum whose groups share transmitters.
WAYS = 50_000
# Concrete sums over the limit that SPLSR writes out for one total.
SUMS = 10_000
GROUP_DEPTH = 30
# A file that is dropped on the page, and the table cells that one tab of the page shows.
UPLOAD_BYTES = 200_000_000
PAGE_CELLS = 30_000
