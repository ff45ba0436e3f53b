"""The sheets of the TER workbook."""

from dataclasses import replace

from ter_xl.template.common import CONDITION, DISTANCE, DUTY, SURFACES, device_sheet
from ter_xl.template.schema import (
    ANY,
    DECIBELS,
    NOT_NEGATIVE,
    PERCENTAGE,
    POSITIVE,
    UNCERTAINTY_DB,
    Field,
    Sheet,
    Span,
    Template,
)

D01, D04 = "KDB 447498 D01", "KDB 447498 D04"
EXACT, AS_DISPLAYED = "Exact", "As displayed"
MISSING, WORST_POSITION, NOT_REQUIRED = "Missing", "Worst position", "Not required"
WORST_OF, SUM_OF, COLUMN_FOR_EACH = "Worst of", "Sum of", "Column for each"
BLOCK_FOR_EACH, CO_LOCATED = "Block for each", "Co-located"
EXEMPTION, MPE = "Exemption", "MPE"
YES_NO = ("Yes", "No")
ANY_SURFACE = "Worst"

GUIDANCE = Field("Guidance", "Chooses the formulas for exemption and SPLSR.", choices=(D01, D04))
ROUNDING = Field(
    "Rounding",
    "Exact rounds only for display. As displayed rounds each factor, derived value and ratio to 3 decimals "
    "before the next step.",
    choices=(EXACT, AS_DISPLAYED),
)
UNTESTED = Field(
    "Untested positions",
    "What a gap in Measurements means. It never applies to a blank in Values.",
    choices=(MISSING, WORST_POSITION, NOT_REQUIRED),
)
DEVICE = device_sheet(GUIDANCE, ROUNDING, UNTESTED)

CASE = Field("Case", "Optional. Labels a block of rows: an anchor band, an EN-DC pair, a power mode.")
POSITION = Field(
    "Position",
    "Pick one, or type your own. Usual spellings match: Back, Back Side and Rear Face are one position.",
    choices=("Right Cheek", "Right Tilt", "Left Cheek", "Left Tilt", *SURFACES),
    free=True,
    aliases=("Positions", "Test position", "Exposure position", "Pos"),
    width=16,
)
TRANSMITTER = Field(
    "Transmitter",
    "The name used in Combinations and Groups, such as LTE B2 Ant 0.",
    aliases=("Transmitters", "Tx", "Transmitter name"),
    width=22,
)
REPORTED_VALUE = Field(
    "Name (unit)",
    "One column per transmitter, headed by its name and unit, such as LTE B2 (W/kg). "
    "Units: W/kg, W/m², mW/cm² or ratio. In the cells: a number, - if not required, * if untested.",
    span=NOT_NEGATIVE,
    upper=True,
    width=15,
)
VALUES = Sheet(
    "Values",
    "Reported values: one row per position, one column per transmitter.",
    (CONDITION, CASE, POSITION, DISTANCE),
    (CONDITION, POSITION),
    more=REPORTED_VALUE,
    needed=True,
)

COMBINATION = Field(
    "Combination",
    "Transmitters or groups that may transmit together, joined by +, such as LTE B2 + WLAN + n261. "
    "List one that transmits only alone by itself.",
    aliases=("Combinations", "Simultaneous combination", "Configuration"),
    width=60,
)
ALLOWED = Field(
    "A condition's name",
    "Optional. Head a column with a condition, such as Head, and put Yes or No in each row (blank means "
    "No). A condition with no column takes every combination.",
    choices=YES_NO,
)
COMBINATIONS = Sheet(
    "Combinations",
    "Which transmitters may run together.",
    (COMBINATION,),
    (COMBINATION,),
    more=ALLOWED,
    needed=True,
)

RULES = {
    WORST_OF: "At each position, the member with the highest ratio. For the bands of one radio, or radios "
    "that share a time-averaging budget.",
    SUM_OF: "The members added, unless a value is given under the group's own name. For MIMO.",
    COLUMN_FOR_EACH: "A combination that names the group becomes one column per member.",
    BLOCK_FOR_EACH: "A combination that names the group gets one block of rows per member. For anchor bands.",
    CO_LOCATED: "Not a term of any sum: the members form one cluster in SPLSR.",
}
GROUP = Field("Group", "A name to use in Combinations.", aliases=("Group name", "Groups"), width=24)
RULE = Field("Rule", "How the members count: see the Instructions sheet.", choices=tuple(RULES), width=18)
MEMBERS = Field(
    "Members",
    "Separated by ; or line breaks. Each is a transmitter, a group, a sum (BT R + BT L) or a pattern (LTE *).",
    aliases=("Member",),
    width=80,
)
GROUPS = Sheet(
    "Groups", "One name for several bands, antennas or modes.", (GROUP, RULE, MEMBERS), (GROUP, RULE, MEMBERS)
)

SURFACE = Field(
    "Surface",
    "The side of the device. Worst stands for any surface; head positions take the front.",
    choices=(*SURFACES, ANY_SURFACE),
    free=True,
)
PLANE = replace(DISTANCE, help="Distance of the evaluation plane, usually 2. A farther plane never stands in.")
TARGET = Field(
    "Design target",
    "Once per transmitter. Needed for a simulated ratio.",
    "W/m²",
    POSITIVE,
    aliases=("Target", "PD design target", "PD target"),
)
UNCERTAINTY = Field(
    "Uncertainty",
    "Device uncertainty, once per transmitter. Type 0 if the target includes it.",
    "dB",
    UNCERTAINTY_DB,
)
SHARE = Field(
    "Budget share",
    "Share of the exposure budget, often 0.75; 1 if blank. Once per transmitter.",
    span=Span(0, 1, above_low=True),
    aliases=("Share",),
)
SIMULATED_RATIO = Field(
    "Simulated ratio",
    "PD on this surface and plane, over PD on the worst surface at 2 mm.",
    span=NOT_NEGATIVE,
    upper=True,
    aliases=("Ratio", "Simulation ratio"),
)
MEASURED_PD = Field(
    "Measured",
    "Measured power density, before the share. A row may have this alone.",
    "W/m²",
    NOT_NEGATIVE,
    upper=True,
    aliases=("Measured PD", "Measured psPD", "Measured power density"),
)
POWER_DENSITY = Sheet(
    "Power Density",
    "Works out reported power density from design targets, simulated ratios and measurements.",
    (TRANSMITTER, SURFACE, PLANE, TARGET, UNCERTAINTY, SHARE, SIMULATED_RATIO, MEASURED_PD),
    (TRANSMITTER, SURFACE),
)

MEASURED_SAR = Field("Measured SAR", "As the scan gave it.", "W/kg", NOT_NEGATIVE, upper=True)
MEASURED_POWER = Field(
    "Measured power",
    "Conducted power during the scan.",
    "dBm",
    DECIBELS,
    aliases=("Conducted power", "Average power", "Meas power"),
)
TUNE_UP = Field(
    "Tune-up limit",
    "The highest power allowed in production, tolerance included.",
    "dBm",
    DECIBELS,
    upper=True,
    aliases=("Tune-up", "Tune-up power", "Max tune-up power", "Maximum allowed power"),
)
MAX_DUTY = Field(
    "Max duty cycle",
    "The highest duty cycle in use; 100 if blank.",
    "%",
    PERCENTAGE,
    aliases=("Maximum duty cycle", "Max duty"),
)
OTHER_FACTOR = Field("Other factor", "Any further scaling; 1 if blank.", span=POSITIVE, width=10)
REPORTED_SAR = Field(
    "Reported SAR",
    "Only if you have it already. If the row also computes it, the higher is used.",
    "W/kg",
    NOT_NEGATIVE,
    upper=True,
    aliases=("Scaled SAR",),
)
IN_SUMS = Field(
    "In sums",
    "No for a power state that is never used simultaneously; it is still held to the limit alone. Yes if blank.",
    choices=YES_NO,
    aliases=("In sum",),
    width=9,
)
MEASUREMENTS = Sheet(
    "Measurements",
    "Scales SAR scans and picks the highest: one row per scan. Your own columns are carried along.",
    (
        *(CONDITION, POSITION, DISTANCE, TRANSMITTER, MEASURED_SAR, MEASURED_POWER, TUNE_UP),
        *(DUTY, MAX_DUTY, OTHER_FACTOR, REPORTED_SAR, IN_SUMS),
    ),
    (CONDITION, POSITION, TRANSMITTER),
)

METHOD = Field(
    "Method",
    "Exemption follows the setting Guidance. MPE is for 200 mm or more.",
    choices=(EXEMPTION, MPE),
    width=12,
)
FREQUENCY = Field("Frequency", "Of the worst channel.", "MHz", POSITIVE, aliases=("Freq",), width=12)
SEPARATION = Field(
    "Separation",
    "From the antenna to the body.",
    "mm",
    NOT_NEGATIVE,
    aliases=("Separation distance",),
    width=12,
)
_POWER = "The highest power, tune-up tolerance included. Fill in mW or dBm."
POWER_MW = Field("Power", _POWER, "mW", NOT_NEGATIVE, upper=True, aliases=("Max power",), width=10)
POWER_DBM = Field("Power", _POWER, "dBm", DECIBELS, upper=True, aliases=("Max power",), width=10)
GAIN = Field(
    "Gain",
    "Antenna gain. Needed for MPE; under D04 it gives the ERP.",
    "dBi",
    DECIBELS,
    upper=True,
    aliases=("Antenna gain",),
    width=10,
)
ESTIMATES = Sheet(
    "Estimates",
    "Estimates a value for a transmitter that was not measured.",
    (
        CONDITION,
        POSITION,
        DISTANCE,
        TRANSMITTER,
        METHOD,
        FREQUENCY,
        SEPARATION,
        POWER_MW,
        POWER_DBM,
        GAIN,
        DUTY,
    ),
    (CONDITION, POSITION, TRANSMITTER, METHOD, FREQUENCY, SEPARATION),
)

X = Field("x", "Where the SAR peak lies. Use one coordinate system for each position.", "mm", ANY, width=10)
Y = replace(X, name="y")
Z = replace(X, name="z", help="Optional. Without it, distances are taken in two dimensions.")
PEAKS = Sheet(
    "Peaks",
    "SAR peak locations, to clear a total over the limit by SPLSR. With several peaks, the nearest counts.",
    (CONDITION, POSITION, DISTANCE, TRANSMITTER, X, Y, Z),
    (CONDITION, POSITION, TRANSMITTER, X, Y),
)

NOTE_CONDITION = replace(CONDITION, help="The condition that the note is printed under; blank for all.")
NOTE = Field("Note", "Your own words, printed as typed.", aliases=("Notes", "Text"), width=110)
NOTES = Sheet("Notes", "Your own notes, printed under the tables.", (NOTE_CONDITION, NOTE), (NOTE,))

CELL_MEANINGS = (
    ("0.452", "The reported value."),
    ("- or N/A", "Evaluation is not required here. Adds 0."),
    ("*", "Untested. Takes this transmitter's highest value in the same condition and case."),
    ("0.242*", "Untested, and already filled in by you."),
    ("<0.01", "The bound is used."),
    (
        "blank",
        "Missing, unless another sheet gives it. A total that needs it is incomplete, and never passes.",
    ),
)
TEMPLATE = Template(
    "Total exposure ratio (TER) workbook",
    (VALUES, COMBINATIONS, DEVICE, GROUPS, NOTES, POWER_DENSITY, MEASUREMENTS, ESTIMATES, PEAKS),
    (
        "On Values, type a heading for each transmitter in the next free cell of row 1, such as "
        "LTE B2 (W/kg) or n261 (W/m²). Then fill one row per condition and position.",
        "On Combinations, list what may transmit together, such as LTE B2 + WLAN + n261. "
        "These two sheets (blue tabs) are enough.",
        "Save, then run:  ter-xl run FILE.xlsx  and open FILE_TER.xlsx. You can edit that workbook and run it again.",
    ),
    {"In a cell of Values": CELL_MEANINGS, "Rules of a group": tuple(RULES.items())},
)
