"""The kinds of table. A new one is a package beside these, and a line here."""

from ter_xl.labs import allowed, equations, far_field, printouts, repeats, scans, separations, sums

# A raw table goes to the first kind that reads it. They are converted from last to first, so that those which
# name transmitters come after those which define them.
KINDS = (
    printouts.KIND,
    equations.KIND,
    separations.KIND,
    allowed.KIND,
    far_field.KIND,
    repeats.KIND,
    scans.KIND,
    sums.KIND,
)
