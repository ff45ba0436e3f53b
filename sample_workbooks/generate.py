"""The sample workbooks, typed from the filings' figures. `python -m sample_workbooks.generate` writes them."""

import re
from pathlib import Path

from sample_workbooks.made_up import phone
from ter_xl.part0 import sheets as part0
from ter_xl.report.xlsx.workbook import render_book
from ter_xl.sheets.grid import Cell
from ter_xl.template import blank, mpe, ter
from ter_xl.template.blank import rows

ROOT = Path(__file__).parents[1]
FILINGS = ROOT / "tests" / "filings"


def filing(name):
    return [line.split("\t") for line in (FILINGS / f"{name}.tsv").read_text(encoding="utf-8").splitlines()]


def records(name):
    headings, *lines = filing(name)
    return [dict(zip(headings, line, strict=False)) for line in lines]


def filled_down(lines, labels):
    above = [""] * labels
    for line in lines:
        above = [own or last for own, last in zip(line, above, strict=False)]
        yield [*above, *line[labels:]]


def typed(text):
    """A printed number as a number, shown with its printed decimals."""
    if not re.fullmatch(r"-?[\d.]+", text):
        return text or None
    return Cell(float(text), f"0.{'0' * len(text.partition('.')[2])}".rstrip("."))


def device(fcc_id, **settings):
    return [{"FCC ID": fcc_id, **{name.replace("_", " "): value for name, value in settings.items()}}]


def credit(fcc_id, *more):
    return rows(("Note",), (f"Figures from the public FCC filing {fcc_id}.",), *((note,) for note in more))


def a3ls_tables():
    """(condition, transmitters, printed combinations, [(anchor, position, values, totals)])"""
    for condition, name, labels in (
        ("Head", "head", 2),
        ("Body-worn", "body-worn", 2),
        ("Hotspot", "hotspot", 3),
    ):
        headings, units, numbers, _, *lines = filing(f"A3LSMG977U/{name}")
        count = sum(map(bool, units))
        names = [re.sub(" Reported SAR$| S$", "", text) for text in headings[labels : labels + count]]
        sums = [[names[int(n) - 1] for n in text.split("+")] for text in numbers[labels + count :]]
        lines = list(filled_down(lines, labels - 1))
        blocks = []
        for values, ratios in zip(lines[::2], lines[1::2], strict=True):
            position = values[1] if labels == 3 else "Head" if name == "head" else "Back Side at 15 mm"
            blocks.append((values[0], position, values[labels : labels + count], ratios[labels + count :]))
        yield condition, names, [" + ".join(terms) for terms in sums], blocks


def a3ls():
    values, allowed = {}, {}
    for condition, names, sums, blocks in a3ls_tables():
        for anchor, place, printed, _ in blocks:
            position, _, distance = place.partition(" at ")
            row = {"Condition": condition, "Position": position, "Distance (mm)": typed(distance[:-3])}
            row = values.setdefault((condition, place), row)
            for name, text in zip([anchor, *names[1:]], printed, strict=True):
                heading = f"{name} ({'mW/cm²' if name == 'n261' else 'W/kg'})"
                row[heading] = "*" if "*" in text else "-" if text == "0" else typed(text)
        for text in sums:
            allowed.setdefault(text, dict.fromkeys(("Head", "Body-worn", "Hotspot"), "No"))[condition] = "Yes"
    order = sorted(
        {h for row in values.values() for h in row}, key=lambda h: ("LTE" not in h, "n261" in h, h.startswith("5"), h)
    )
    order = [h for anchor in ("B13", "B5", "B66", "B2") for h in order if f"LTE {anchor} " in h] + order
    return {
        "Device": device("A3LSMG977U", Device_type="Portable handset", Table_prefix="D", Rounding="As displayed"),
        "Values": [dict.fromkeys(order) | row for row in values.values()],
        "Groups": rows(("Group", "Rule", "Members"), ("LTE", "Block for each", "LTE B13; LTE B5; LTE B66; LTE B2")),
        "Combinations": [{"Combination": text, **answers} for text, answers in allowed.items()],
        "Notes": credit("A3LSMG977U"),
    }


ACC_CONDITIONS = {
    "Head": "head",
    "Hotspot": "hotspot",
    "Body-worn": "body-worn",
    "Product specific": "product-specific",
}
ACC_SUMS = ("2.4GHz WLAN Ant 4+5 + n260/n261", "5GHz WLAN Ant 4+5 + Bluetooth Ant 4 + n260/n261")


def acc():
    names = (
        "2.4GHz WLAN Ant 4+5 (W/kg)",
        "5GHz WLAN Ant 4+5 (W/kg)",
        "Bluetooth Ant 4 (W/kg)",
        "n260/n261 (W/m²)",
    )
    values = [
        (condition, line[2], *(typed(text) or "-" for text in line[3:7]))
        for condition, name in ACC_CONDITIONS.items()
        for line in filing(f"2ACCJN042/{name}")[2:]
    ]
    return {
        "Device": device("2ACCJN042", Device_type="Portable handset"),
        "Values": rows(("Condition", "Position", *names), *values),
        "Combinations": rows(("Combination",), *((text,) for text in ACC_SUMS)),
        "Notes": credit("2ACCJN042"),
    }


def znf():
    planes = []
    for band, surface, distance, ratio, _, measured, *_ in filing("ZNFF100VM/pspd")[1:]:
        budget = (10, 0, 0.75) if surface == "Back" else (None,) * 3
        planes.append((band, surface, float(distance), *budget, typed(ratio), typed(measured)))
    return {
        "Device": device("ZNFF100VM", Device_type="Portable handset", Table_prefix="C"),
        "Values": rows(
            ("Condition", "Position", "Distance (mm)", "5 GHz WLAN Ant1 (W/kg)", "5 GHz WLAN Ant2 (W/kg)"),
            ("Phablet", "Back Side", 0, 0.382, 0.471),
        ),
        "Power Density": rows([column.heading for column in ter.POWER_DENSITY.fields(1)], *planes),
        "Groups": rows(
            ("Group", "Rule", "Members"),
            ("psPD", "Worst of", "n261; n260"),
            ("5 GHz WLAN MIMO", "Sum of", "5 GHz WLAN Ant1; 5 GHz WLAN Ant2"),
            ("5 GHz WLAN", "Column for each", "5 GHz WLAN Ant1; 5 GHz WLAN Ant2; 5 GHz WLAN MIMO"),
        ),
        "Combinations": rows(("Combination",), ("psPD + 5 GHz WLAN",)),
        "Notes": credit("ZNFF100VM"),
    }


def c3k_estimates():
    modes = {"2.4 GHz Bluetooth": "BT alone", "2.4 GHz Bluetooth (WLAN active case)": "BT"}
    for place, antenna, mode, ghz, cm, mw, *_ in filled_down(filing("C3K-00002101/exemptions")[1:], 1):
        position, distance = re.fullmatch(r"(\w+) Edge \((\d+) mm\)", place).groups()
        yield {
            "Condition": "Body",
            "Position": position,
            "Distance (mm)": int(distance),
            "Transmitter": f"{modes.get(mode, mode)} {antenna}",
            "Method": "Exemption",
            "Frequency (MHz)": round(float(ghz) * 1000),
            "Separation (mm)": round(float(cm) * 10, 2),
            "Power (mW)": float(mw),
        }


def c3k():
    values = {}
    for _, position, ag0, ag1, nfc, *_ in filing("C3K-00002101/antenna-groups")[1:]:
        row = values[position] = {"Condition": "Body", "Position": position, "Distance (mm)": 0}
        own = position == "Back"
        row |= {"AG0 (ratio)": typed(ag0) if own else None, "AG1 (ratio)": typed(ag1) if own else None}
        if position not in ("Back", "Top"):
            row |= {"6 GHz WLAN R (ratio)": "-", "6 GHz WLAN L (ratio)": "-"}
        row["NFC (ratio)"] = typed(nfc)
    for name, table in (("BT", "on"), ("BT alone", "off")):
        for position, right, left, *_ in filing(f"C3K-00002101/bluetooth-wlan-{table}")[1:3]:
            values[position] |= {f"{name} R (ratio)": typed(right), f"{name} L (ratio)": typed(left)}
    names = {"2.4 WLAN": "2.4 GHz WLAN", "2.4 GHz Bluetooth": "BT", "Wireless Charging NFC": "NFC"}
    peaks = []
    for mode, antenna, x, y, ratio in filing("C3K-00002101/peaks")[1:]:
        if "Co-Located" not in mode:
            name = f"{names.get(mode, mode)} {antenna}".rstrip(" -")
            values["Top"][f"{name} (ratio)"] = typed(ratio)
            peaks.append(("Body", "Top", 0, name, typed(x), typed(y)))
    return {
        "Device": device("C3K-00002101", Guidance="KDB 447498 D04", Rounding="As displayed"),
        "Values": list(values.values()),
        "Estimates": [row for row in c3k_estimates() if row["Distance (mm)"] == 0],
        "Groups": rows(
            ("Group", "Rule", "Members"),
            ("AG0", "Worst of", "* WLAN R"),
            ("AG1", "Worst of", "* WLAN L"),
            ("BT", "Worst of", "BT R; BT L; BT R + BT L"),
            ("Right antenna", "Co-located", "AG0; BT R"),
            ("Left antenna", "Co-located", "AG1; BT L"),
        ),
        "Combinations": rows(("Combination",), ("AG0 + AG1 + NFC + BT",), ("BT alone R + BT alone L",)),
        "Peaks": rows(("Condition", "Position", "Distance (mm)", "Transmitter", "x (mm)", "y (mm)"), *peaks),
        "Notes": credit("C3K-00002101", "On the back, the figures at hand give each antenna group as a whole."),
    }


BV_CONDITIONS = {"head": "Head", "hotspot": "Hotspot", "body-worn": "Body-worn", "10g": "Product specific"}


def bv_scans(part):
    """(the row as typed, its printed reported SAR)"""
    condition = BV_CONDITIONS[part]
    for path in sorted(FILINGS.glob(f"2BVCPGC603606/reported-{part}-*.tsv")):
        for row in records(f"2BVCPGC603606/{path.stem}"):
            *_, measured, reported = row.values()
            band, duty = row["Band"], row.get("Duty Cycle %")
            scan = {
                "Condition": condition,
                "Position": row["Test Position"],
                "Distance (mm)": None if part == "head" else typed(row["Gap (mm)"].removesuffix("mm")),
                "Transmitter": f"{'' if band.startswith(('WLAN', 'Blue')) else 'WWAN '}{band} {row['Antenna']}",
                "Measured SAR (W/kg)": typed(measured),
                "Measured power (dBm)": typed(row["Average Power (dBm)"]),
                "Tune-up limit (dBm)": typed(row["Tune-Up Limit (dBm)"]),
                "Duty cycle (%)": typed(duty or ""),
                "Max duty cycle (%)": {"Blu": 83.3, "LTE": 63.3}.get(band[:3]) if duty else None,
                "Power state": row["Power State"],
                "Frequency (MHz)": typed(row["Freq. (MHz)"]),
                "Channel": typed(row["Ch."]),
                "Bandwidth (MHz)": typed(row.get("BW", "").removesuffix("M")),
                "Mode": row.get("Mode") or "_".join(row[name] for name in ("BW", "Modulation", "RB Size", "RB Offset")),
                "Plot": row["Plot No"],
            }
            yield scan, reported


# Of the bands whose SAR is high enough for their width to matter. n77 has two parts, and this is the wider one.
BV_BANDS_MHZ = {
    "GSM850": "824-849",
    "GSM1900": "1850-1910",
    "WCDMA II": "1850-1910",
    "WCDMA IV": "1710-1755",
    "WCDMA V": "824-849",
    "LTE Band 7": "2500-2570",
    "LTE Band 25": "1850-1915",
    "LTE Band 41": "2496-2690",
    "LTE Band 42": "3450-3550",
    "LTE Band 66": "1710-1780",
    "FR1 n7": "2500-2570",
    "FR1 n41_HPUE": "2496-2690",
    "FR1 n77_HPUE": "3700-3980",
}
BV_HEAD_SUMS = ("WWAN + WLAN2.4GHz Ant 6", "WWAN + WLAN5GHz Ant 6 + Bluetooth Ant 6")


def bv_head():
    return {
        "Device": device("2BVCPGC603606", Device_type="Portable handset", Rounding="As displayed"),
        "Measurements": [scan for scan, _ in bv_scans("head")],
        "Groups": rows(("Group", "Rule", "Members"), ("WWAN", "Worst of", "WWAN *")),
        "Combinations": rows(("Combination", "Power state"), *((text, "Head Simultaneous") for text in BV_HEAD_SUMS)),
        "Transmitters": rows(
            ("Transmitter", "Class", "Frequency (MHz)"),
            ("WWAN *", "PCE", None),
            ("WLAN2.4GHz *", "DTS", None),
            ("WLAN5GHz *", "NII", None),
            ("Bluetooth *", "DSS", None),
            *((f"WWAN {band} *", None, span) for band, span in BV_BANDS_MHZ.items()),
        ),
        "Notes": credit("2BVCPGC603606"),
    }


def bv_whole():
    """All 812 scans. The sums of EN-DC are left out."""
    states = "Head Simultaneous; Body worn Simultaneous"
    return bv_head() | {
        "Device": device("2BVCPGC603606", Rounding="As displayed", Untested_positions="Not required"),
        "Measurements": [scan for part in BV_CONDITIONS for scan, _ in bv_scans(part)],
        "Combinations": rows(("Combination", "Power state"), *((text, states) for text in BV_HEAD_SUMS)),
    }


BV_OTHERS = ("2.4GHz WLAN", "5GHz WLAN + Bluetooth")


def bv_body_worn():
    values, pairs = {}, {}
    for lte, _, nr, _, position, *printed in filled_down(filing("2BVCPGC603606/sum-bodyworn-endc")[3:], 4):
        row = values.setdefault(position, {"Condition": "Body-worn", "Position": position, "Distance (mm)": 5})
        names = lte, nr, "2.4GHz WLAN", "5GHz WLAN", "Bluetooth"
        row |= {f"{name} (W/kg)": typed(text) for name, text in zip(names, printed, strict=False)}
        pairs[f"{lte} + {nr}"] = None
    peaks = {line[1]: line[7:10] for line in filing("2BVCPGC603606/splsr") if line[1] not in ("", "Band") and line[7]}
    order = sorted({h for row in values.values() for h in row}, key=lambda h: ("LTE" not in h, "FR1" not in h, h))
    return {
        "Device": device("2BVCPGC603606", Device_type="Portable handset", Rounding="As displayed"),
        "Values": [dict.fromkeys(order) | row for row in values.values()],
        "Groups": rows(
            ("Group", "Rule", "Members"),
            ("EN-DC", "Block for each", "\n".join(pairs)),
            ("Top antennas", "Co-located", "FR1 *; 2.4GHz WLAN; 5GHz WLAN; Bluetooth"),
        ),
        "Combinations": rows(("Combination",), *((f"EN-DC + {others}",) for others in BV_OTHERS)),
        "Peaks": rows(
            ("Condition", "Position", "Transmitter", "x (mm)", "y (mm)", "z (mm)"),
            *(("Body-worn", "Back", name, *map(typed, point)) for name, point in peaks.items()),
        ),
        "Notes": credit(
            "2BVCPGC603606",
            "The filing clears twelve sums. This sample has the peaks of its first six cases only, "
            "so the sums of LTE Band 41 and LTE Band 66 stay over the limit.",
        ),
    }


CHESTER = "Figures from Huatongwei's public report on the gateway CHESTER."
# The EU report prints no frequencies. These are the lower ends of its bands, from which its limits follow.
CHESTER_EU_MHZ = 863, 2402, 1920, 1710, 880, 832, 703


def chester():
    swapped = {"LTE Band 4": "1710", "LTE Band 5": "824"}
    radios = [
        (name, typed(swapped.get(name, mhz)), float(cm) * 10, typed(dbm), typed(dbi))
        for name, mhz, dbm, dbi, cm, *_ in filing("CHESTER/mpe")[1:]
    ]
    return {
        "Device": [{"Model": "CHESTER", "Device type": "IoT gateway", "Rounding": "As displayed"}],
        "Estimates": rows(("Transmitter", "Frequency (MHz)", "Separation (mm)", "Power (dBm)", "Gain (dBi)"), *radios),
        "Groups": rows(("Group", "Rule", "Members"), ("LTE", "Worst of", "LTE *")),
        "Combinations": rows(("Combination",), ("LTE + LoRa + BLE",)),
        "Notes": rows(
            ("Note",), (CHESTER,), ("The report swaps the frequencies of LTE bands 4 and 5; here they are put right.",)
        ),
    }


def chester_eu():
    radios = [
        (name, mhz, float(metres) * 1000, typed(dbm), "EIRP")
        for (name, dbm, metres, *_), mhz in zip(filing("CHESTER/field-strength")[1:], CHESTER_EU_MHZ, strict=True)
    ]
    note = "The report prints no frequencies and no sum. Each frequency here is the lower end of its band."
    return chester() | {
        "Device": [{"Model": "CHESTER", "Device type": "IoT gateway", "Regulator": "EU"}],
        "Estimates": rows(("Transmitter", "Frequency (MHz)", "Separation (mm)", "Power (dBm)", "Power is"), *radios),
        "Notes": rows(("Note",), (CHESTER,), (note,)),
    }


def bcg():
    beams = []
    for band, beam, paired, polarization, *densities, _ in filing("BCG-E8688A/beams")[1:]:
        for channel, density in zip(("Low", "Mid", "High", "Worst phase"), densities, strict=True):
            if density:
                beams.append((band, beam, paired, polarization, channel, typed(density)))
    sar = [
        {name: text if name == "DSI" else typed(text) for name, text in row.items() if "Printed" not in name}
        for row in records("BCG-E8688A/sar-char")
    ]
    housing = [
        {name: text if name == "Beam" else typed(text) for name, text in row.items() if "Delta" not in name}
        for row in records("BCG-E8688A/housing")
    ]
    settings = {
        "SAR 1g target": 0.95,
        "SAR 10g target": 2.5,
        "SAR uncertainty (dB)": 1,
        "PD target (W/m²)": 4,
        "PD uncertainty (dB)": 1,
        "TxAGC uncertainty (dB)": 1,
        "Simulation power (dBm)": 6,
        "Model": (
            "Sample: the three uncertainties of 1 dB are assumed, "
            "and the targets are those that the printed limits follow from"
        ),
    }
    return {
        "Device": [{"FCC ID": "BCG-E8688A", **settings}],
        "SAR": sar,
        "Beams": rows(("Band", "Beam", "Paired beam", "Polarization", "Channel", "Simulated PD (W/m²)"), *beams),
        "Housing": housing,
    }


TER_SAMPLES = {
    "A3LSMG977U": a3ls,
    "2ACCJN042": acc,
    "ZNFF100VM": znf,
    "C3K-00002101": c3k,
    "2BVCPGC603606-head": bv_head,
    "2BVCPGC603606-body-worn": bv_body_worn,
    "made-up-phone": phone,
}
MPE_SAMPLES = {"CHESTER": chester, "CHESTER-EU": chester_eu}


def workbook(filling, template=ter.TEMPLATE):
    return render_book(blank.build(template, filling), template.title)


def files():
    """Every generated workbook of the repository, with its content."""
    made = {f"sample_workbooks/{name}.xlsx": workbook(make()) for name, make in TER_SAMPLES.items()}
    made |= {f"sample_workbooks/{name}.xlsx": workbook(make(), mpe.TEMPLATE) for name, make in MPE_SAMPLES.items()}
    made["templates/mpe-template.xlsx"] = workbook(None, mpe.TEMPLATE)
    made["sample_workbooks/part0/BCG-E8688A.xlsx"] = workbook(bcg(), part0.TEMPLATE)
    made["templates/ter-template.xlsx"] = workbook(None)
    made["templates/part0-template.xlsx"] = workbook(None, part0.TEMPLATE)
    return {ROOT / name: content for name, content in made.items()}


if __name__ == "__main__":
    for path, content in files().items():
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)
