"""A made-up characterization, for `ter-xl new --part0 --example`."""

from ter_xl.template.blank import Filling, rows

_PLANES = (("Back", 2), ("Right", 2), ("Front", 2), ("Back", 10))
_BEAMS = {
    ("0", None, "V"): (9.8, 4.1, 1.2, 5.3),
    ("1", None, "V"): (7.6, 8.9, 1.9, 4.4),
    ("128", None, "H"): (10.4, 3.7, 0.9, 6.1),
    ("129", None, "H"): (6.9, 9.5, 2.3, 3.8),
    ("0", "128", None): (22.3, 8.6, 2.5, 12.7),
    ("1", "129", None): (15.8, 20.1, 4.6, 9.2),
}

EXAMPLE: Filling = {
    "Device": [
        {
            "FCC ID": "EXAMPLE",
            "Model": "Made-up phone",
            "SAR 1g target": 1.0,
            "SAR 10g target": 2.5,
            "SAR uncertainty (dB)": 1.0,
            "PD target (W/m²)": 6.0,
            "PD uncertainty (dB)": 2.1,
            "TxAGC uncertainty (dB)": 1.0,
            "Simulation power (dBm)": 6.0,
        }
    ],
    "SAR": rows(
        (
            "Band",
            "Antenna",
            "Condition",
            "DSI",
            "Reported SAR (W/kg)",
            "Power (dBm)",
            "Max power (dBm)",
            "Duty cycle (%)",
        ),
        ("LTE B2", "Ant 0", "Head", "0", 0.43, 24.0, 24.0, 100),
        ("LTE B2", "Ant 0", "Body-worn", "1", 0.88, 21.0, 24.0, 100),
        ("LTE B2", "Ant 0", "Hotspot", "1", 1.12, 21.0, 24.0, 100),
        ("LTE B41", "Ant 1", "Head", "0", 1.05, 19.5, 25.0, 63.3),
        ("LTE B41", "Ant 1", "Extremity", "1", 2.31, 22.0, 25.0, 63.3),
    ),
    "Beams": rows(
        (
            "Band",
            "Beam",
            "Paired beam",
            "Polarization",
            "Channel",
            "Surface",
            "Distance (mm)",
            "Simulated PD (W/m²)",
        ),
        *(
            ("n261", *beam, "Mid", *plane, density)
            for beam, densities in _BEAMS.items()
            for plane, density in zip(_PLANES, densities, strict=True)
        ),
    ),
    "Housing": rows(
        ("Band", "Polarization", "Beam", "Measured PD (W/m²)", "Simulated PD (W/m²)"),
        ("n261", "V", "0", 6.2, 9.8),
        ("n261", "V", "1", 6.4, 8.9),
        ("n261", "H", "128", 9.1, 10.4),
    ),
    "Uncertainty": rows(
        ("Source", "Value (dB)", "Distribution", "Ci"),
        ("Probe calibration", 0.5, "Normal", 1),
        ("Isotropy", 0.5, "Rectangular", 1),
        ("Field reconstruction", 0.6, "Rectangular", 1),
    ),
    "System Check": rows(("Date", "Frequency (GHz)", "Measured (W/m²)", "Target (W/m²)"), ("Day 1", 30, 32.4, 34.0)),
}
