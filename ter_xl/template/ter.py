"""The sheets of the TER workbook."""

from dataclasses import replace

from ter_xl.template.common import CONDITION, DISTANCE, DUTY, REGULATOR, SURFACES, device_sheet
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
EXEMPTION, MPE, ONE_MW = "Exemption", "MPE", "1 mW"
CONDUCTED, EIRP, ERP = "Conducted", "EIRP", "ERP"
SAR, DENSITY = "SAR", "Power density"
YES_NO = ("Yes", "No")
ANY_SURFACE = "Worst"

GUIDANCE = Field("Guidance", "Chooses the FCC's formulas for exemption and SPLSR.", choices=(D01, D04))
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
SCALE_FOR_DRIFT = Field(
    "Scale for drift", "Yes scales SAR up by a negative Drift on Measurements.", choices=("No", "Yes"), since=2
)
DEVICE = device_sheet(GUIDANCE, ROUNDING, UNTESTED, REGULATOR, SCALE_FOR_DRIFT)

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
    "Units: W/kg, mW/kg, W/m², mW/cm² or ratio. In the cells: a number, - if not required, * if untested.",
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
    example={"Condition": "Hotspot", "Position": "Back", "Distance (mm)": "10", "LTE B2 (W/kg)": "0.618"},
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
    "No). A condition with no column takes every combination. Hotspot * heads all that begin so.",
    choices=YES_NO,
)
COMBINATION_STATE = Field(
    "Power state",
    "Optional. The states that hold while this combination runs, separated by ;. A transmitter takes its scans "
    "in these states; where it has none, its highest in any state.",
    aliases=("Power states",),
    width=20,
    since=2,
)
COMBINATIONS = Sheet(
    "Combinations",
    "Which transmitters may run together.",
    (COMBINATION, COMBINATION_STATE),
    (COMBINATION,),
    more=ALLOWED,
    needed=True,
    example={"Combination": "LTE B2 + WLAN + n261"},
    short_example={"Combination": "LTE + Bluetooth"},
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
    "Groups",
    "One name for several bands, antennas or modes.",
    (GROUP, RULE, MEMBERS),
    (GROUP, RULE, MEMBERS),
    example={"Group": "LTE", "Rule": WORST_OF, "Members": "LTE B2; LTE B13; LTE B66"},
)

FREQUENCY = Field(
    "Frequency",
    "Of the worst channel, or a range such as 2402-2480, whose strictest end counts.",
    "MHz",
    POSITIVE,
    aliases=("Freq", "Frequency range"),
    width=14,
)
DESCRIBED = replace(TRANSMITTER, help="A name, or a pattern such as LTE *. A name's own row outranks a pattern's.")
OWN_FREQUENCY = replace(
    FREQUENCY,
    help="A number or a range. Its strictest end chooses the limit of a power density, and its width says when a "
    "scan needs other channels.",
)
QUANTITY = Field(
    "Quantity",
    "What a column of ratios is of; only SAR can be cleared by SPLSR. For a transmitter that has both, SAR puts "
    "its SAR in the sums, and holds its power density to the limit alone.",
    choices=(SAR, DENSITY),
)
CLASS = Field(
    "Class",
    "The equipment class of the grant, for the table of the highest reported SAR.",
    choices=("PCE", "PCB", "CBE", "TNE", "DTS", "NII", "6CD", "6XD", "DSS", "DXX"),
    free=True,
    aliases=("Equipment class",),
    width=9,
)
OWN_UNTESTED = replace(UNTESTED, help="The setting of the Device sheet, for this transmitter alone.", width=16)
NOT_REQUIRED_AT = Field(
    "Not required at",
    "Positions, separated by ;. They add 0 where there is no value. An entry may also be a condition, or "
    "both: Hotspot: Top.",
    width=28,
)
REASON = Field("Reason", "Why they are not required. The exhibit prints it.", width=44)
NEARER = Field(
    "Nearer distance stands in",
    "Yes: with no value at a distance, take the same position's at the nearest distance below.",
    choices=YES_NO,
    width=15,
)
TRANSMITTERS = Sheet(
    "Transmitters",
    "What is true of a transmitter everywhere: its frequency, its class, and where it needs no test.",
    (DESCRIBED, OWN_FREQUENCY, QUANTITY, CLASS, OWN_UNTESTED, NOT_REQUIRED_AT, REASON, NEARER),
    (DESCRIBED,),
    since=2,
    example={"Transmitter": "WLAN *", "Class": "DTS", "Not required at": "Bottom; Left"}
    | {"Reason": "More than 25 mm from the antenna"},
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
    words=("ratio", "simulated", "sim"),
)
MEASURED_PD = Field(
    "Measured",
    "Measured power density, before the share. A row may have this alone.",
    "W/m²",
    NOT_NEGATIVE,
    upper=True,
    aliases=("Measured PD", "Measured psPD", "Measured power density"),
    words=("pspd", "pd", "measured", "meas", "density"),
)
PLANE_CONDITION = replace(
    CONDITION, help="Optional. The conditions that the row is for, separated by ;. Blank means all.", since=2
)
POWER_DENSITY = Sheet(
    "Power Density",
    "Works out reported power density from design targets, simulated ratios and measurements.",
    (TRANSMITTER, SURFACE, PLANE, TARGET, UNCERTAINTY, SHARE, SIMULATED_RATIO, MEASURED_PD, PLANE_CONDITION),
    (TRANSMITTER, SURFACE),
    example={"Transmitter": "n261", "Surface": "Back", "Distance (mm)": "2", "Design target (W/m²)": "4.6"}
    | {"Uncertainty (dB)": "2.1", "Budget share": "0.75", "Simulated ratio": "0.85"},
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
    "The highest power allowed in production, tolerance included. 23 +1/-2 is read as 24.",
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
    folded=True,
)
OTHER_FACTOR = Field(
    "Other factor",
    "Any further scaling; 1 if blank.",
    span=POSITIVE,
    width=10,
    folded=True,
    words=("factor", "fact", "scaling", "scale", "correction", "corr", "multiplier", "coefficient", "sf"),
)
REPORTED_SAR = Field(
    "Reported SAR",
    "Only if you have it already. If the row also computes it, the higher is used.",
    "W/kg",
    NOT_NEGATIVE,
    upper=True,
    aliases=("Scaled SAR",),
    words=("adjusted", "scaled", "reported", "sar"),
)
IN_SUMS = Field(
    "In sums",
    "No for a scan that is never part of a combination; it is still held to the limit alone. Yes if blank.",
    choices=YES_NO,
    aliases=("In sum",),
    width=9,
    folded=True,
)


def _over(mass_g: int, column: Field) -> Field:
    return replace(
        column,
        name=f"{column.name} {mass_g}g",
        help=f"In place of {column.name}, to give both masses. The condition's limit picks the one that counts.",
        aliases=(column.name, *column.aliases),
        folded=True,
        words=(),
        mass_g=mass_g,
    )


MEASURED_BY_MASS = {mass_g: _over(mass_g, MEASURED_SAR) for mass_g in (1, 10)}
REPORTED_BY_MASS = {mass_g: _over(mass_g, REPORTED_SAR) for mass_g in (1, 10)}
SCAN_STATE = replace(
    COMBINATION_STATE, help="Optional. The states in which the scan holds, separated by ;.", width=16, passive=True
)
APD = Field(
    "APD",
    "Measured absorbed power density. It is scaled like SAR and listed, but not summed.",
    "W/m²",
    NOT_NEGATIVE,
    upper=True,
    aliases=("Measured APD",),
    width=10,
    since=2,
    folded=True,
)
OPERATING_DUTY = Field(
    "Operating duty",
    "A usage factor, such as 50 for push-to-talk; 100 if blank. It lowers SAR, and the exhibit says so.",
    "%",
    PERCENTAGE,
    aliases=("Operating duty cycle",),
    width=11,
    since=2,
    folded=True,
)
DRIFT = Field(
    "Drift",
    "Power drift during the scan. With the setting Scale for drift at Yes, a negative one scales SAR up.",
    "dB",
    DECIBELS,
    aliases=("Power drift",),
    width=9,
    since=2,
    passive=True,
    folded=True,
    words=("drift",),
)
X = Field("x", "Where the SAR peak lies. Use one coordinate system for each position.", "mm", ANY, width=10)
Y = replace(X, name="y")
Z = replace(X, name="z", help="Optional. Without it, distances are taken in two dimensions.")
SCAN_PEAK = tuple(
    replace(axis, help="Optional. This scan's peak, for SPLSR.", since=2, folded=True) for axis in (X, Y, Z)
)
BANDWIDTH = Field(
    "Bandwidth",
    "Optional. Of the channel. In a band that does not hold three of them, one channel is enough.",
    "MHz",
    POSITIVE,
    aliases=("Channel bandwidth",),
    width=11,
    since=3,
)
_PRINTED = "Optional. The exhibit prints it beside the value."
_FOR_ADVICE = f"{_PRINTED} It also tells a repeat from another scan."
MEASUREMENTS = Sheet(
    "Measurements",
    "Scales SAR scans and picks the highest: one row per scan. Click + above the columns for more of them.",
    (
        *(CONDITION, POSITION, DISTANCE, TRANSMITTER, MEASURED_SAR, MEASURED_POWER, TUNE_UP),
        *(DUTY, MAX_DUTY, OTHER_FACTOR, REPORTED_SAR, IN_SUMS),
        *(*MEASURED_BY_MASS.values(), *REPORTED_BY_MASS.values(), APD, OPERATING_DUTY, DRIFT, *SCAN_PEAK, SCAN_STATE),
        BANDWIDTH,
    ),
    (CONDITION, POSITION, TRANSMITTER),
    offered=(
        Field("Frequency", _FOR_ADVICE, "MHz", width=11),
        Field("Channel", _FOR_ADVICE, width=10),
        Field("Mode", _FOR_ADVICE, width=10),
        Field("Plot", _PRINTED, width=10),
    ),
    example={"Condition": "Hotspot", "Position": "Back", "Distance (mm)": "10", "Transmitter": "LTE B2"}
    | {"Measured SAR (W/kg)": "0.521", "Measured power (dBm)": "23.26", "Tune-up limit (dBm)": "24"},
)

METHOD = Field(
    "Method",
    "MPE is for 200 mm or more, where a blank means MPE. Exemption follows the settings Regulator and Guidance. "
    "1 mW is the FCC's exemption at any distance.",
    choices=(EXEMPTION, MPE, ONE_MW),
    width=12,
)
SEPARATION = Field(
    "Separation",
    "From the antenna to the body.",
    "mm",
    NOT_NEGATIVE,
    aliases=("Separation distance",),
    width=12,
)
_POWER = "The highest power, with its tolerance or beside it. Fill in mW or dBm."
_POWER_WORDS = "power", "pwr", "eirp", "erp", "tune", "output", "conducted"
POWER_MW = Field("Power", _POWER, "mW", NOT_NEGATIVE, upper=True, aliases=("Max power",), width=10, words=_POWER_WORDS)
POWER_DBM = replace(POWER_MW, unit="dBm", span=DECIBELS)
GAIN = Field(
    "Gain",
    "Antenna gain; 2 dBd is read too. Needed for MPE, unless the power is an EIRP or ERP.",
    "dBi",
    DECIBELS,
    upper=True,
    aliases=("Antenna gain",),
    words=("gain", "dbi"),
    width=10,
)
POWER_IS = Field(
    "Power is",
    "Conducted if blank. An EIRP or ERP holds the gain and the cable loss already.",
    choices=(CONDUCTED, EIRP, ERP),
    width=12,
    since=2,
)
TOLERANCE = Field(
    "Tolerance",
    "Added to the power; 0 if blank.",
    "dB",
    UNCERTAINTY_DB,
    aliases=("Tune-up tolerance",),
    words=("tolerance", "tol", "tune", "uncertainty"),
    width=11,
    since=2,
)
CABLE_LOSS = Field("Cable loss", "Taken off the EIRP; 0 if blank.", "dB", UNCERTAINTY_DB, width=10, since=2)
_ESTIMATE_EXAMPLE = {
    "Transmitter": "Bluetooth",
    "Frequency (MHz)": "2402-2480",
    "Power (dBm)": "8",
    "Gain (dBi)": "1.5",
}
ESTIMATES = Sheet(
    "Estimates",
    "Estimates a value for a transmitter that was not measured. At 200 mm or more, Condition and Position may "
    "be left out. The position All stands for every position of its condition.",
    (
        *(CONDITION, POSITION, DISTANCE, TRANSMITTER, METHOD, FREQUENCY, SEPARATION, POWER_MW, POWER_DBM, GAIN, DUTY),
        *(POWER_IS, TOLERANCE, CABLE_LOSS),
    ),
    (TRANSMITTER, FREQUENCY, SEPARATION),
    example={"Condition": "Body", "Position": "Back", "Method": EXEMPTION, "Separation (mm)": "5"} | _ESTIMATE_EXAMPLE,
    short_example={"Separation (mm)": "200"} | _ESTIMATE_EXAMPLE,
)

PEAK_CASE = replace(CASE, help="Optional. The case of Values that the peak is for. Blank means all.", since=2)
PEAKS = Sheet(
    "Peaks",
    "SAR peak locations, to clear a total over the limit by SPLSR. With several peaks, the nearest counts.",
    (CONDITION, POSITION, DISTANCE, TRANSMITTER, X, Y, Z, PEAK_CASE),
    (CONDITION, POSITION, TRANSMITTER, X, Y),
    example={"Condition": "Hotspot", "Position": "Back", "Distance (mm)": "10", "Transmitter": "LTE B2"}
    | {"x (mm)": "-21.5", "y (mm)": "-72", "z (mm)": "-177"},
)

DOUBT = Field("Doubt", "The id of a doubt. A run lists the open ones here, in its results workbook.", width=44)
DECISION = replace(REASON, help="Why the stricter reading does not apply. The exhibit prints it.", width=50)
BASIS = Field(
    "Basis",
    "Written by ter-xl: what the reason was given for. The decision lapses when the numbers behind the doubt change, "
    "or its stricter total rises.",
    width=44,
    passive=True,
)
DECISIONS = Sheet(
    "Decisions",
    "Settles a doubt: an input that can be read in two ways. A run lists them; you type the reason.",
    (DOUBT, DECISION, BASIS),
    (DOUBT, DECISION),
    offered=(Field("What is in doubt", "Written by ter-xl.", width=90),),
)

NOTE_CONDITION = replace(CONDITION, help="The condition that the note is printed under; blank for all.")
NOTE = Field("Note", "Your own words, printed as typed.", aliases=("Notes", "Text"), width=110)
NOTES = Sheet(
    "Notes",
    "Your own notes, printed under the tables.",
    (NOTE_CONDITION, NOTE),
    (NOTE,),
    example={"Note": "Edges more than 25 mm from an antenna need no test."},
    short_example={"Note": "The antenna gains are as the applicant declares them."},
)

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
    (
        VALUES,
        COMBINATIONS,
        DEVICE,
        GROUPS,
        NOTES,
        POWER_DENSITY,
        MEASUREMENTS,
        ESTIMATES,
        PEAKS,
        TRANSMITTERS,
        DECISIONS,
    ),
    (
        "On Values, type a heading for each transmitter in the next free cell of row 1, such as "
        "LTE B2 (W/kg) or n261 (W/m²). Then fill one row per condition and position.",
        "On Combinations, list what may transmit together, such as LTE B2 + WLAN + n261. "
        "These two sheets (blue tabs) are enough.",
        "Save, then run:  ter-xl run FILE.xlsx  and open FILE_TER.xlsx. You can edit that workbook and run it again.",
    ),
    {"In a cell of Values": CELL_MEANINGS, "Rules of a group": tuple(RULES.items())},
)
