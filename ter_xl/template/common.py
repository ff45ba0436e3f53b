"""Columns and settings that the TER and the Part 0 workbook share."""

from ter_xl.rules.limits import REGULATORS
from ter_xl.template.schema import FORMAT_VERSION, NOT_NEGATIVE, PERCENTAGE, POSITIVE, Field, Sheet

SURFACES = ("Back", "Front", "Top", "Bottom", "Right", "Left")

CONDITION = Field(
    "Condition",
    "Its words choose the SAR limit. Head, body, body-worn, hotspot, face, tablet and laptop take that of the head "
    "and body; phablet, extremity, limb, hand, wrist, product specific and 10g take that of the extremities.",
    choices=(
        *("Head", "Body-worn", "Hotspot", "Body", "Face", "Tablet", "Laptop"),
        *("Phablet", "Extremity", "Product specific"),
    ),
    free=True,
    aliases=("Conditions", "Exposure condition", "RF exposure condition", "Test condition"),
    width=16,
)
DISTANCE = Field(
    "Distance",
    "Test distance from the device to the body. May be blank for the head.",
    "mm",
    NOT_NEGATIVE,
    aliases=("Gap", "Test distance", "Dist", "Spacing", "Evaluation distance"),
    width=11,
)
DUTY = Field(
    "Duty cycle",
    "Share of the time that the transmitter is on; 100 if blank. Text such as 1:1.58 or 1/4 is read too.",
    "%",
    PERCENTAGE,
    aliases=("Duty", "Tested duty cycle", "Test duty cycle"),
    words=("duty", "dc", "cycle"),
    width=11,
)

SETTING = Field("Setting", "Leave these names as they are.", aliases=("Settings", "Item", "Key"), width=26)
VALUE = Field("Value", "A blank takes the default.", aliases=("Values",), width=34)

FCC_ID = Field("FCC ID", "Printed in titles and footers.")
MODEL = Field("Model", "Printed in titles.")
DEVICE_TYPE = Field("Device type", "Such as Portable handset. Printed in footers.")
LABORATORY = Field("Laboratory", "Printed in titles.", aliases=("Lab",))
REPORT_NUMBER = Field("Report number", "Printed on every page of the exhibit.", aliases=("Report no",))
TEST_DATES = Field("Test dates", "Printed in footers.", aliases=("Test date",))
REVISION = Field("Revision", "Of the report. Printed on every page of the exhibit.", since=3)
PREPARED_BY = Field("Prepared by", "A name. The exhibit gets a line to sign.", since=3)
APPROVED_BY = Field("Approved by", "A name. The exhibit gets a line to sign.", since=3)
TABLE_PREFIX = Field("Table prefix", "C numbers the tables C-1, C-2 and so on.")
IDENTITY = (FCC_ID, MODEL, DEVICE_TYPE, LABORATORY, REPORT_NUMBER, REVISION, TEST_DATES, TABLE_PREFIX)
SIGNERS = (PREPARED_BY, APPROVED_BY)

LIMITS = Field(
    "Limits",
    "Whose limits apply: the public's, or those of trained workers.",
    choices=("General population", "Occupational"),
    aliases=("Limit",),
)
_OWN = "Blank for the regulator's. The output says that the limit is yours."
SAR_1G_LIMIT = Field("SAR 1g limit", f"In W/kg. {_OWN}", "W/kg", POSITIVE, aliases=("1g SAR limit",))
SAR_10G_LIMIT = Field("SAR 10g limit", f"In W/kg. {_OWN}", "W/kg", POSITIVE, aliases=("10g SAR limit",))
PD_LIMIT = Field("PD limit", f"In W/m². {_OWN}", "W/m²", POSITIVE, aliases=("Power density limit",))
OWN_LIMITS = (SAR_1G_LIMIT, SAR_10G_LIMIT, PD_LIMIT)
VERSION = Field("Format version", f"Leave it at {FORMAT_VERSION}.", span=POSITIVE)
REGULATOR = Field("Regulator", "Whose limits and exemptions apply.", choices=tuple(REGULATORS), since=2)


def device_sheet(*settings: Field) -> Sheet:
    return Sheet(
        "Device",
        "Names for titles and footers, and the settings.",
        (SETTING, VALUE),
        (SETTING, VALUE),
        aliases=("Settings",),
        settings=(*IDENTITY, *SIGNERS, LIMITS, *OWN_LIMITS, *settings, VERSION),
    )
