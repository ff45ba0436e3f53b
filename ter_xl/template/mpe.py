"""The short template, for a device that is used at 20 cm or more. It is a TER workbook with fewer sheets."""

from dataclasses import replace

from ter_xl.template import common, ter
from ter_xl.template.blank import Filling, rows
from ter_xl.template.schema import Template

_ESTIMATES = replace(
    ter.ESTIMATES,
    purpose="One row per radio, or per band of a radio.",
    columns=(
        replace(ter.TRANSMITTER, help="A name for the radio or band, such as LTE B12."),
        *(ter.FREQUENCY, replace(ter.SEPARATION, help="From the antenna to people: 200 or more.")),
        *(ter.POWER_DBM, ter.POWER_MW, ter.POWER_IS, ter.TOLERANCE, ter.GAIN, ter.CABLE_LOSS, common.DUTY),
        replace(
            ter.METHOD,
            help="MPE if blank. Exemption uses the regulator's thresholds for 200 mm or more.",
            choices=(ter.MPE, ter.EXEMPTION),
        ),
    ),
    needed=True,
    example=ter.ESTIMATES.short_example,
)
_COMBINATIONS = replace(
    ter.COMBINATIONS,
    purpose="Which radios may run together. A device with one radio needs none.",
    columns=(ter.COMBINATION,),
    more=None,
    example=ter.COMBINATIONS.short_example,
)
_GROUPS = replace(
    ter.GROUPS,
    purpose="One name for the bands of a radio, of which the highest counts.",
    columns=(ter.GROUP, replace(ter.RULE, choices=(ter.WORST_OF, ter.SUM_OF)), ter.MEMBERS),
)
_DEVICE = replace(
    ter.DEVICE,
    settings=(
        *common.IDENTITY,
        *common.SIGNERS,
        *(common.REGULATOR, common.LIMITS, ter.ROUNDING),
        replace(
            ter.GUIDANCE, help="For the method Exemption under the FCC's rules. D04 has the thresholds beyond 20 cm."
        ),
        common.VERSION,
    ),
)
_NOTES = replace(
    ter.NOTES,
    purpose="Your own notes, printed in the exhibit.",
    columns=(ter.NOTE,),
    example=ter.NOTES.short_example,
)

TEMPLATE = Template(
    "MPE workbook: a device used at 20 cm or more",
    (_ESTIMATES, _COMBINATIONS, _DEVICE, _GROUPS, _NOTES),
    (
        "On Estimates, give each radio its frequency, separation, power and antenna gain.",
        "With several radios, list on Combinations what may transmit together, such as LTE + Bluetooth.",
        "Save, then run:  ter-xl run FILE.xlsx --pdf  and open FILE_TER.pdf. For Canada or the EU, change the "
        "setting Regulator on Device and run again.",
    ),
    {"Rules of a group": tuple((rule, ter.RULES[rule]) for rule in (ter.WORST_OF, ter.SUM_OF))},
)

EXAMPLE: Filling = {
    "Device": [{"FCC ID": "EXAMPLE", "Model": "Made-up gateway"}],
    "Estimates": rows(
        ("Transmitter", "Frequency (MHz)", "Separation (mm)", "Power (dBm)", "Tolerance (dB)", "Gain (dBi)"),
        ("LTE B2", "1850-1910", 200, 23, 1, 3),
        ("LTE B12", "699-716", 200, 23, 1, 1.5),
        ("WLAN", "2412-2462", 200, 19, 1.5, 2.5),
        ("Bluetooth", "2402-2480", 200, 7, 1, 2.5),
    ),
    "Groups": rows(("Group", "Rule", "Members"), ("LTE", "Worst of", "LTE *")),
    "Combinations": rows(("Combination",), ("LTE + WLAN",), ("LTE + Bluetooth",)),
}
