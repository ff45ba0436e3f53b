"""A made-up phone, for `ter-xl new --example`."""

from ter_xl.template.blank import Filling, rows

EXAMPLE: Filling = {
    "Device": [{"FCC ID": "EXAMPLE", "Model": "Made-up phone", "Device type": "Portable handset"}],
    "Values": rows(
        (
            *("Condition", "Position", "Distance (mm)", "LTE B2 (W/kg)", "LTE B13 (W/kg)"),
            *("WLAN Ant 1 (W/kg)", "WLAN Ant 2 (W/kg)", "Bluetooth (W/kg)", "n261 (W/m²)"),
        ),
        ("Head", "Right Cheek", None, 0.312, 0.247, 0.405, 0.061, 0.118, 1.35),
        ("Head", "Right Tilt", None, 0.154, 0.163, 0.352, 0.048, 0.094, 1.35),
        ("Head", "Left Cheek", None, 0.428, 0.219, 0.187, 0.133, 0.052, 1.35),
        ("Head", "Left Tilt", None, 0.171, 0.142, "*", 0.106, 0.047, 1.35),
        ("Body-worn", "Back", 15, 0.534, 0.301, 0.126, 0.152, 0.031, 2.14),
        ("Body-worn", "Front", 15, 0.416, 0.288, 0.083, "*", "<0.01", 0.92),
        ("Hotspot", "Back", 10, 0.618, 0.442, 0.231, 0.274, 0.069, 2.05),
        ("Hotspot", "Front", 10, 0.473, 0.395, 0.142, "*", 0.038, 1.06),
        ("Hotspot", "Top", 10, "-", "-", 0.305, 0.117, 0.081, 1.72),
        ("Hotspot", "Bottom", 10, 0.927, 0.318, "-", "-", "-", 0.14),
        ("Hotspot", "Right", 10, 0.136, 0.257, "-", 0.196, "-", 3.81),
        ("Hotspot", "Left", 10, 0.209, 0.184, 0.164, "-", 0.044, 3.26),
    ),
    "Groups": rows(
        ("Group", "Rule", "Members"),
        ("LTE", "Worst of", "LTE *"),
        ("WLAN MIMO", "Sum of", "WLAN Ant 1; WLAN Ant 2"),
        ("WLAN", "Column for each", "WLAN Ant 1; WLAN Ant 2; WLAN MIMO"),
    ),
    "Combinations": rows(
        ("Combination", "Head", "Body-worn", "Hotspot"),
        ("LTE + WLAN + n261", "Yes", "Yes", "Yes"),
        ("LTE + Bluetooth + n261", "Yes", "Yes", "Yes"),
        ("LTE + WLAN Ant 2 + Bluetooth", "Yes", "Yes", "No"),
    ),
    "Notes": rows(("Condition", "Note"), ("Hotspot", "Edges more than 25 mm from an antenna need no test.")),
}
