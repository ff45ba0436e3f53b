"""Published figures against computed ones. `python -m docs.generate.validation` writes docs/validation.md."""

import json
import tempfile
from pathlib import Path
from typing import NamedTuple

import pandas as pd

import ter_xl
from sample_workbooks import generate as samples
from sample_workbooks.generate import filing, filled_down, records
from ter_xl.part0 import sheets as part0
from ter_xl.rules import exemption
from ter_xl.rules.limits import FCC, ISED, limit
from ter_xl.rules.quantities import Quantity
from tests.helpers import PART0_SAMPLE, PLANE_HEADINGS, ROOT, printed, shown
from tests.labs import misprints

PAGE = ROOT / "docs" / "validation.md"
INTRODUCTION = """\
# Validation

ter-xl against the figures printed in public filings and test reports. Each computed figure is rounded half up to the
printed number of decimals. The inputs are the workbooks in `sample_workbooks/`, or rows typed from
`tests/filings/`.

`python -m docs.generate.validation` writes this page. A test fails if a figure differs, other than as explained
below, or if the page is out of date.
"""
EXCEPTIONS = """\
## Where a filing does not follow from its own inputs

- **2BVCPGC603606.** In its 10 g sum table the WLAN column repeats the NFC column, so five of six sums do not
  add up. `ter-xl check` finds exactly these. Its scans call for the six repeats that it made, and for a seventh: n77
  has 0.811 W/kg measured at 3840 MHz, in the calibration band of 3900 MHz. WCDMA IV has 2.585 W/kg over 10 g at the
  bottom on one channel only, where the rule asks for more.
- **2ACCJN042.** Its product-specific table is headed SAR/1.6 but divides by 4.0. Its PD column has one
  decimal and leaves out the 0.75 share. Its system check prints −0.331 and −0.283 dB for −0.358 and −0.303
  dB. Its expanded uncertainty, 1.52 dB, is twice a rounded 0.76.
- **ZNFF100VM.** Three adjusted values (2.621, 0.286, 0.221) came from unrounded ratios. The printed ratios
  give 2.618, 0.285 and 0.218.
- **C3K-00002101.** One table prints 0.746 for the cluster that sums to 0.725. Its 110.58 mm from the left
  cluster to NFC is not from the nearest peak, which is 96.77 mm away.
- **BCG-E8688A.** Its design powers follow from targets of 0.95 and 2.5 W/kg, not the stated 0.8 and 2.0; its
  n258 limits from 4.0 W/m², not 3.9. Its n260 and n261 limits fit no single TxAGC uncertainty, which it does
  not print. The sample assumes 1 dB, and those limits are not compared. One frame average is printed as 20.00
  dBm for 19.99.
- **CHESTER.** It swaps the frequencies of LTE bands 4 and 5; its limits follow from the right ones, which the
  sample has. Its sum of 0.296 is of rounded ratios, and is 0.297 unrounded. Its EU report prints no
  frequencies; the limits follow from the lower end of each band.
- **2BFDF-G45PRO.** It prints 0.197 for 0.020.
"""
MISPRINTS = """\
## Planted misprints

This measures how many misprints `ter-xl check` finds. Each input and each result of a real report is misprinted in
turn: one digit is changed, by at least 1 % of the number, and the file is checked again. An input gets a digit that is
large enough to move its result. Which columns are inputs and results is model-labelled in `tests/labs/misprints.py`.

ter-xl was developed with these files at hand, so it may find less in other layouts.
`python -m tests.labs.misprints` counts them all, and the tests try a seeded sample.
"""


class Figure(NamedTuple):
    what: str
    published: str
    computed: float
    # What the filing's own inputs give, where that is not what it prints.
    explained: str = ""

    @property
    def shown(self):
        return printed(self.computed, len(self.published.partition(".")[2]))

    @property
    def holds(self):
        return float(self.shown) == float(self.explained or self.published)


def sample(name):
    return ter_xl.run(ROOT / "sample_workbooks" / f"{name}.xlsx", save=False)


def typed(filling, template=None, write=False):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "typed.xlsx"
        path.write_bytes(samples.workbook(filling, template) if template else samples.workbook(filling))
        result = (ter_xl.characterize if template else ter_xl.run)(path, save=write)
        return shown(result.output) if write else result


def column(sheet, heading):
    """The cells under a heading of a results sheet, to the end of its table."""
    top = next(cell for row in sheet.iter_rows() for cell in row if cell.value == heading)
    cells = [row[0] for row in sheet.iter_rows(min_row=top.row + 1, min_col=top.column, max_col=top.column)]
    return cells[: next((n for n, cell in enumerate(cells) if sheet.cell(cell.row, 1).value is None), len(cells))]


def one(table, **labels):
    for name, value in labels.items():
        table = table[table[name] == value]
    assert len(table) == 1, labels
    return table.iloc[0]


def a3ls():
    totals = sample("A3LSMG977U").totals
    for condition, _, sums, blocks in samples.a3ls_tables():
        for anchor, place, _, published in blocks:
            position = place.partition(" at ")[0]
            for number, (combination, text) in enumerate(zip(sums, published, strict=True), 1):
                total = one(totals, condition=condition, case=anchor, position=position, combination=combination)
                yield Figure(f"{condition}, {anchor}, {position}, sum {number}", text, float(total["shown"]))


def acc():
    totals = sample("2ACCJN042").totals
    for condition, name in samples.ACC_CONDITIONS.items():
        for line in filing(f"2ACCJN042/{name}")[2:]:
            for number, (combination, text) in enumerate(zip(samples.ACC_SUMS, line[7:], strict=True), 1):
                total = one(totals, condition=condition, position=line[2], combination=combination)
                yield Figure(f"{condition}, {line[2]}, sum {number}", text, total["ter"])


def acc_density():
    places = ("Extremity", "Back", 0), ("Head", "Left Cheek", None), ("Hotspot", "Top", 10), ("Body-worn", "Back", 15)
    ratios = filing("2ACCJN042/pd-ratios")[1:]
    for share, published in ((0.75, ["5.6"]), (1, [line[6] for line in ratios])):
        planes = [("n261", line[2], int(line[3].strip("m*")), 4.6, 2.1, share, float(line[4]), None) for line in ratios]
        filling = {
            "Values": samples.rows(("Condition", "Position", "Distance (mm)"), *places),
            "Power Density": samples.rows(PLANE_HEADINGS, *planes),
            "Combinations": [{"Combination": "n261"}],
        }
        values = typed(filling).values
        for (condition, position, _), text in zip(places, published, strict=False):
            yield Figure(f"{condition}, {position}, share {share}", text, one(values, condition=condition)["value"])


def acc_budget():
    lines = [line for line in filing("2ACCJN042/uncertainty") if line[2] in ("N", "R")]
    terms = [(line[0], float(line[1]), line[2], float(line[4])) for line in lines]
    checks = [(float(line[6]), float(line[7])) for line in filing("2ACCJN042/system-check")[1:]]
    filling = {
        "Uncertainty": samples.rows(("Source", "Value (dB)", "Distribution", "Ci"), *terms),
        "System Check": samples.rows(("Measured (W/m²)", "Target (W/m²)"), *checks),
    }
    result = typed(filling, part0.TEMPLATE)
    yield Figure("Combined uncertainty", "0.76", result.uncertainty["combined_db"])
    yield Figure("System check 1", "-0.331", result.system_checks["deviation_db"][0], "-0.358")
    yield Figure("System check 2", "-0.283", result.system_checks["deviation_db"][1], "-0.303")


def znf():
    sheet = typed(samples.znf(), write=True)["PD workings"]
    explained = {"2.621": "2.618", "0.286": "0.285", "0.221": "0.218"}
    for heading, at in (("Adjusted (W/m²)", 4), ("Measured × share (W/m²)", 6), ("Final (W/m²)", 7)):
        for line, cell in zip(filing("ZNFF100VM/pspd")[1:], column(sheet, heading), strict=True):
            if line[at] != "-":
                yield Figure(f"{line[0]}, {line[1]}, {heading}", line[at], cell.value, explained.get(line[at], ""))
    totals = sample("ZNFF100VM").totals
    for text, total in zip(filing("ZNFF100VM/phablet-back")[-1][-3:], totals.itertuples(), strict=True):
        yield Figure(total.combination, text, total.ter)


def c3k():
    rows = list(samples.c3k_estimates())
    filling = {"Device": [{"Guidance": "KDB 447498 D04"}], "Estimates": rows}
    sheet = typed(filling, write=True)["Estimate workings"]
    for heading, at in (("Threshold (mW)", 6), ("Estimated ratio", 7)):
        for row, line, cell in zip(rows, filing("C3K-00002101/exemptions")[1:], column(sheet, heading), strict=True):
            yield Figure(
                f"{row['Position']} at {row['Distance (mm)']} mm, {row['Transmitter']}, {heading}", line[at], cell.value
            )
    result = sample("C3K-00002101")
    for _, position, *_, text in filing("C3K-00002101/antenna-groups")[1:]:
        total = one(result.totals, position=position, combination="AG0 + AG1 + NFC + BT")
        yield Figure(f"{position}, total", "1.515" if "Note" in text else text, float(total["shown"]))
    for position, *_, text in filing("C3K-00002101/bluetooth-wlan-off")[1:]:
        total = one(result.totals, position=position, combination="BT alone R + BT alone L")
        yield Figure(f"{position}, Bluetooth alone", text, float(total["shown"]))
    for line, pair in zip(filing("C3K-00002101/splsr")[3:], result.separations.itertuples(), strict=True):
        yield Figure(f"{pair.a} to {pair.b}, sum", line[4], pair.sum)
        yield Figure(f"{pair.a} to {pair.b}, mm", line[5], pair.distance_mm, "96.77" * (line[5] == "110.58"))
        yield Figure(f"{pair.a} to {pair.b}, SPLSR", line[6], pair.splsr)


def bv_scans():
    scans = [*samples.bv_scans("head"), *samples.bv_scans("10g")]
    result = typed({"Device": [{"Rounding": "As displayed"}], "Measurements": [scan for scan, _ in scans]})
    for (scan, text), reported in zip(scans, result.measurements["reported"], strict=True):
        yield Figure(f"{scan['Transmitter'].removeprefix('WWAN ')}, {scan['Position']}", text, reported)


def bv_further_scans():
    """The lab's repeats are left out, and must be called for."""
    sheets, repeats = samples.bv_whole(), samples.records("2BVCPGC603606/repeated")
    result = typed(sheets)
    scans = dict(zip(result.measurements["cell"], sheets["Measurements"], strict=True))
    due = {rule: [scans[cell] for cell in own["cell"]] for rule, own in result.to_test.groupby("rule")}
    for printed_scan in repeats[::2]:
        name, measured = f"WWAN {printed_scan['Band']} {printed_scan['Antenna']}", printed_scan["Measured SAR (W/kg)"]
        ours = one(pd.DataFrame(due["repeat"]), Transmitter=name, Position=printed_scan["Test Position"])
        yield Figure(f"Repeat of {name.removeprefix('WWAN ')}, measured", measured, ours["Measured SAR (W/kg)"].value)
    yield Figure("Repeats that are called for", "6", len(due["repeat"]), explained="7")
    yield Figure("Surfaces that lack a 10 g scan", "0", len(due.get("extremity", ())))
    yield Figure("Places that lack other channels", "0", len(due["channels"]), explained="1")
    reported = dict(zip(result.measurements["cell"], result.measurements["reported"], strict=True))
    lacking = one(result.to_test, rule="channels", transmitter="WWAN WCDMA IV Ant 0")
    yield Figure("WCDMA IV at the bottom, on one channel, over 10 g", "2.585", reported[lacking["cell"]])


def bv_sums():
    totals = sample("2BVCPGC603606-head").totals
    for line in filing("2BVCPGC603606/sum-head")[3:]:
        for combination, text in zip(samples.BV_HEAD_SUMS, line[7:], strict=True):
            yield Figure(
                f"Head, {line[2]}, {combination}",
                text,
                one(totals, position=line[2], combination=combination)["sum_sar"],
            )
    result = sample("2BVCPGC603606-body-worn")
    for line in filled_down(filing("2BVCPGC603606/sum-bodyworn-endc")[3:], 4):
        for others, text in zip(samples.BV_OTHERS, line[10:], strict=False):
            case = f"{line[0]} + {line[2]}"
            total = one(result.totals, case=case, position=line[4], combination=f"EN-DC + {others}")
            yield Figure(f"Body-worn, {line[4]}, {case} + {others}", text, total["sum_sar"])
    lines = filing("2BVCPGC603606/splsr")
    for at, line in enumerate(lines):
        if line[0].startswith("Case ") and line[0] != "Case No":
            others = samples.BV_OTHERS[lines[at + 2][1].startswith("5")]
            pair = one(result.separations, case=f"{line[1]} + {lines[at + 1][1]}", combination=f"EN-DC + {others}")
            for name, text in zip(("distance_mm", "sum", "splsr"), line[10:], strict=False):
                yield Figure(f"SPLSR {line[0].lower()}, {name.removeprefix('distance_')}", text, pair[name])


def single_radios():
    def estimate(method, frequency_mhz, separation_mm, **more):
        row = {"Condition": "Body", "Position": "Front", "Transmitter": "Radio", "Method": method}
        row |= {"Frequency (MHz)": frequency_mhz, "Separation (mm)": separation_mm, **more}
        return typed({"Estimates": [row], "Combinations": [{"Combination": "Radio"}]}).values.iloc[0]

    gprs = estimate("MPE", 824, 200, **{"Power (dBm)": 32.13, "Gain (dBi)": 3, "Duty cycle (%)": "1/4"})
    yield Figure("RI7UC864G, mW/cm²", "0.162058", gprs["value"])
    yield Figure("RI7UC864G, limit", "0.549333333", gprs["value"] / gprs["ratio"])
    bluetooth = estimate("MPE", 2402, 200, **{"Power (dBm)": -0.61, "Gain (dBi)": 2})
    yield Figure("BKMFBM291A, mW/cm²", "0.0003", bluetooth["value"])
    yield Figure("BKMFBM291A, W/m²", "0.0027", bluetooth["value"] * 10)
    yield Figure("ZNFHBSS80, threshold", "9.525", exemption.d01_threshold_mw(2480, 0, 1))
    yield Figure("ZNFHBSS80, (P/d)·√f", "0.945", estimate("Exemption", 2480, 0, **{"Power (mW)": 3})["value"] * 7.5)
    lines = [line for line in filing("2ANJS-ULO1/exclusion-thresholds") if line[0]]
    for distances, thresholds in zip(lines[::2], lines[1::2], strict=True):
        for distance, text in zip(distances[1:], thresholds[1:], strict=True):
            if distance.isdigit():
                yield Figure(f"2ANJS-ULO1, {distance} mm", text, exemption.d01_threshold_mw(2450, int(distance), 1))


def bv_classes():
    highest = sample("2BVCPGC603606-head").highest
    for name, text in (("PCE", "1.13"), ("DTS", "1.04"), ("NII", "0.59")):
        yield Figure(f"Head, {name}", text, one(highest, **{"class": name})["sar"])
    # The report prints "< 0.10", for this scan.
    yield Figure("Head, DSS", "0.091", one(highest, **{"class": "DSS"})["sar"])


def chester():
    result = sample("CHESTER")
    for line, found in zip(filing("CHESTER/mpe")[1:], result.estimates.itertuples(), strict=True):
        yield Figure(f"{line[0]}, mW/cm²", line[5], found.value)
        yield Figure(f"{line[0]}, limit", line[6], found.limit)
    yield Figure("Sum, As displayed", "0.296", float(result.worst["shown"]))
    for line, found in zip(
        filing("CHESTER/field-strength")[1:], sample("CHESTER-EU").estimates.itertuples(), strict=True
    ):
        yield Figure(f"EU, {line[0]}, V/m", line[3], found.field_v_m)
        yield Figure(f"EU, {line[0]}, limit at {found.frequency_mhz:g} MHz", line[4], found.field_limit_v_m)


def radio(frequency, separation_mm, device=None, **cells):
    row = {"Condition": "Body", "Position": "Front", "Transmitter": "Radio", "Frequency (MHz)": frequency}
    filling = {"Device": [device or {}], "Estimates": [row | {"Separation (mm)": separation_mm, **cells}]}
    return typed(filling).estimates.iloc[0]


def owdtr():
    columns = [
        (regulator.name, limits) for limits in ("General population", "Occupational") for regulator in (FCC, ISED)
    ]
    for name, span, *published in filing("OWDTR-0160-E/limits")[2:]:
        for (regulator, limits), text in zip(columns, published, strict=True):
            found = radio(span, 1000, {"Regulator": regulator, "Limits": limits}, **{"Power (mW)": 1, "Gain (dBi)": 0})
            yield Figure(f"{name}, {span} MHz, {regulator}, {limits.lower()} (mW/cm²)", text, found["limit"])


def other_exhibits():
    exemption_of = {"Method": "Exemption"}
    for _, ghz, _, _, tune_up, _, _, _, text, *_ in filing("2AFYEJ501A/exclusion")[1:]:
        found = radio(f"{ghz} GHz", 5, **exemption_of, **{"Power (dBm)": tune_up})
        yield Figure(f"2AFYEJ501A, (P/d)·√f at {ghz} GHz", text, found["figure"])
    for mode, _, _, mw, mhz, mm, text, _ in filing("2BFDF-G45PRO/exclusion")[1:]:
        found = radio(float(mhz), float(mm), **exemption_of, **{"Power (mW)": float(mw)})
        yield Figure(f"2BFDF-G45PRO, {mode}, (P/d)·√f", text, found["figure"], "0.020" * (text == "0.197"))
    # Its table has neither distance nor frequency. Every frequency above 1500 MHz has its limit of 1.
    found = radio(2437, 200, **{"Power (dBm)": 26.09, "Gain (dBi)": 3})
    yield Figure("KA2MG112AA1, mW/cm²", filing("KA2MG112AA1/mpe")[1][2], found["value"])
    span, own_limit, mw, dbi, eirp, _, distance_cm = filing("PD911230BNHU/mpe")[1]
    found = radio(span, 200, **{"Power (mW)": float(mw), "Gain (dBi)": float(dbi)})
    yield Figure("PD911230BNHU, limit", own_limit, found["limit"])
    yield Figure("PD911230BNHU, EIRP (mW)", eirp, found["eirp_mw"])
    yield Figure("PD911230BNHU, compliance distance (cm)", distance_cm, found["distance_mm"] / 10)
    nfc = radio(13.56, 5, **exemption_of, **{"Power (mW)": 1})
    yield Figure("NFC at 13.56 MHz, D01 threshold (mW), as filings print it", "443", nfc["threshold_mw"])


def bcg():
    sheet = typed(samples.bcg(), part0.TEMPLATE, write=True)["SAR design powers"]
    for heading, name in (("burst", "burst"), ("frame average", "frame")):
        for row, cell in zip(
            records("BCG-E8688A/sar-char"), column(sheet, f"Design power, {heading} (dBm)"), strict=True
        ):
            text = row[f"Printed design power, {name} (dBm)"]
            yield Figure(f"{row['Band']}, {row['Condition']}, {heading}", text, cell.value, "19.99" * (text == "20.00"))
    result = ter_xl.characterize(PART0_SAMPLE, save=False)
    for row, delta_db in zip(records("BCG-E8688A/housing"), result.housing["delta_db"], strict=True):
        yield Figure(f"{row['Band']} {row['Polarization']}, housing delta", row["Delta (dB)"], delta_db)
    for line, limit_dbm in zip(filing("BCG-E8688A/beams")[1:], result.beam_limits["limit_dbm"], strict=True):
        if line[0] == "n258":
            yield Figure(f"n258, beam {' and '.join(filter(None, line[1:3]))}", line[-1], limit_dbm)


def by_arithmetic():
    """No filing prints these, so the expected figures are worked from the rules."""
    plane = ("n261", "Back", 2, 10, 0, 0.75, 0.5, 8.63)
    filling = {
        "Values": [{"Condition": "Phablet", "Position": "Back"}],
        "Power Density": samples.rows(PLANE_HEADINGS, plane),
    }
    yield Figure("A measured PD that wins: 0.75 × 8.63 over 3.75 W/m²", "6.473", typed(filling).values["value"][0])
    mpe = {
        0.3: ("100", "100"),
        1.34: ("100", "100"),
        3: ("20", "100"),
        30: ("0.2", "1"),
        300: ("0.2", "1"),
        1500: ("1", "5"),
        100_000: ("1", "5"),
    }
    for mhz, limits in mpe.items():
        for occupational, text in enumerate(limits):
            name = f"MPE limit at {mhz} MHz, {'occupational' if occupational else 'general'} (mW/cm²)"
            yield Figure(
                name,
                f"{float(text):.3f}",
                limit(FCC, bool(occupational), Quantity.FAR_FIELD, frequency_mhz=mhz).value / 10,
            )
    for mhz, mm, text in (
        (300, 5, "38.88"),
        (300, 400, "612.00"),
        (1500, 200, "3060.00"),
        (6000, 5, "1.34"),
        (6000, 400, "3060.00"),
    ):
        yield Figure(f"D04 threshold at {mhz} MHz and {mm} mm (mW)", text, exemption.d04_threshold_mw(mhz, mm))
    for mhz, text in (
        (0.3, "1920.00"),
        (1.34, "1920.00"),
        (30, "3.83"),
        (300, "3.83"),
        (1500, "19.20"),
        (100_000, "19.20"),
    ):
        yield Figure(f"D04 threshold ERP over R² at {mhz} MHz (W/m²)", text, exemption.erp_threshold_mw(mhz, 1e6) / 1e9)
    for mhz, mm, text in ((100, 5, "47.43"), (6000, 50, "61.24"), (1500, 51, "132.00"), (900, 51, "164.00")):
        yield Figure(f"D01 threshold at {mhz} MHz and {mm} mm (mW)", text, exemption.d01_threshold_mw(mhz, mm, 1))


# Each with the number of figures that it must have.
SETS = {
    "A3LSMG977U: totals, As displayed": (a3ls, 224),
    "2ACCJN042: totals, Exact": (acc, 28),
    "2ACCJN042: reported power density (W/m²)": (acc_density, 5),
    "2ACCJN042: uncertainty and system check (dB)": (acc_budget, 3),
    "ZNFF100VM: power density and phablet totals": (znf, 37),
    "C3K-00002101: exemptions, totals and SPLSR": (c3k, 91),
    "2BVCPGC603606: reported SAR of each scan (W/kg)": (bv_scans, 312),
    "2BVCPGC603606: sums (W/kg) and SPLSR": (bv_sums, 58),
    "2BVCPGC603606: what its 812 scans leave to test": (bv_further_scans, 10),
    "2BVCPGC603606: highest SAR by class (W/kg)": (bv_classes, 4),
    "Single radios: MPE and D01": (single_radios, 31),
    "CHESTER: MPE for the FCC, and field strength for the EU": (chester, 35),
    "OWDTR-0160-E: limits of the FCC and ISED": (owdtr, 20),
    "Other MPE and exemption exhibits, and NFC": (other_exhibits, 10),
    "BCG-E8688A: design powers, deltas and n258 limits": (bcg, 95),
    "Not from a filing: edges of the ranges, worked from the rules": (by_arithmetic, 30),
}


def compute():
    return {title: list(figures()) for title, (figures, _) in SETS.items()}


def misprint_table():
    counts = json.loads(misprints.COUNTS.read_text(encoding="utf-8"))
    outcomes = misprints.FOUND, misprints.MENTIONED, misprints.SILENT
    counts["All"] = {outcome: sum(own[outcome] for own in counts.values()) for outcome in outcomes}
    yield "| File | Planted | Reported as a difference | Only a warning, or incomplete | Passed in silence |"
    yield "|---|--:|--:|--:|--:|"
    for name, own in counts.items():
        numbers = sum(own.values()), *(own[outcome] for outcome in outcomes)
        yield f"| {name} | {' | '.join(f'{number:,}' for number in numbers)} |"


def page(computed):
    lines = [INTRODUCTION, "| Set | Figures | As printed | Explained below | Unexplained |", "|---|--:|--:|--:|--:|"]
    for title, figures in computed.items():
        explained, wrong = sum(bool(f.explained) and f.holds for f in figures), sum(not f.holds for f in figures)
        lines.append(f"| {title} | {len(figures)} | {len(figures) - explained - wrong} | {explained} | {wrong} |")
    lines += ["", EXCEPTIONS, MISPRINTS, *misprint_table(), "", "## Every figure"]
    for title, figures in computed.items():
        lines += [
            "",
            f"<details><summary>{title}</summary>",
            "",
            "| Figure | Published | Computed | Difference |",
            "|---|--:|--:|--:|",
        ]
        lines += [
            f"| {f.what} | {f.published} | {f.shown} | {round(float(f.shown) - float(f.published), 9) + 0:g} |"
            for f in figures
        ]
        lines += ["", "</details>"]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(compute()), encoding="utf-8", newline="\n")
