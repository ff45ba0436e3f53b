"""MPE and exemption devices, under each regulator, and their exhibits."""

import math
import re

import pytest

import ter_xl
from tests.helpers import cells_of, cli, edit, one_row, run, save
from tests.report.test_exhibit import pdf_pages, word_text

# 1 W at 20 cm, in mW/cm².
ONE_WATT = 1000 / (4 * math.pi * 400)
PORTABLE = {"Condition": "Body", "Position": "Back", "Method": "Exemption", "Separation (mm)": 5}
D04 = {"Guidance": "KDB 447498 D04"}


def device(tmp_path, *radios, settings=None, combinations=None, **sheets):
    rows = [
        {"Transmitter": name, "Frequency (MHz)": 2450, "Separation (mm)": 200} | radio
        for name, radio in zip("ABC", radios, strict=False)
    ]
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    sheets |= {"Estimates": [headings, *([row.get(heading) for heading in headings] for row in rows)]}
    sheets["Device"] = [["Setting", "Value"], ["Format version", 2], *(settings or {}).items()]
    if combinations or len(radios) > 1:
        sheets["Combinations"] = [
            ["Combination"],
            *([text] for text in combinations or [" + ".join("ABC"[: len(radios)])]),
        ]
    return save(tmp_path / "d.xlsx", sheets)


def estimated(tmp_path, *radios, **more):
    return ter_xl.run(device(tmp_path, *radios, **more), save=False)


def exhibit(path):
    pdf, word = ter_xl.run(path, pdf=True, docx=True).exhibits
    return " ".join(" ".join([*pdf_pages(pdf), word_text(word)]).split())


@pytest.mark.parametrize(
    ("radio", "watts"),
    [
        ({"Power (dBm)": 27, "Gain (dBi)": 3}, 1),
        ({"Power (dBm)": 27, "Tolerance (dB)": 1, "Gain (dBi)": 4, "Cable loss (dB)": 2}, 1),
        ({"Power (dBm)": "26 +1/-2", "Gain (dBi)": "0.85 dBd"}, 1),
        ({"Power (dBm)": 27, "Gain (dBd)": 0.85}, 1),
        ({"Power (mW)": 1000, "Power is": "EIRP", "Duty cycle (%)": 25}, 0.25),
        ({"Power (dBm)": 27.85, "Power is": "ERP"}, 1),
    ],
)
def test_the_eirp(tmp_path, radio, watts):
    result = estimated(tmp_path, radio)
    assert (result.estimates["value"][0], result.problems.empty) == (pytest.approx(watts * ONE_WATT), True)


def test_distances_and_gains(tmp_path):
    radios = (
        {"Power (mW)": 1000, "Gain (dBi)": 0, "Frequency (MHz)": "750-790"},
        {"Power (dBm)": 27, "Gain (dBi)": 3, "Separation (mm)": 400},
    )
    result = estimated(tmp_path, *radios).to_dict()
    ratios = [ONE_WATT / 0.5, ONE_WATT / 4]
    first, second = result["estimates"]
    assert (first["limit"], first["unit"], first["exempt"]) == (0.5, "mW/cm²", None)
    assert [first["distance_mm"], second["distance_mm"]] == pytest.approx(
        [200 * ratios[0] ** 0.5, 400 * ratios[1] ** 0.5]
    )
    assert second["max_gain_dbi"] == pytest.approx(3 - 10 * math.log10(ratios[1]))
    assert [result["worst"]["ter"], result["worst"]["compliance_mm"]] == pytest.approx(
        [sum(ratios), 200 * (3 * ONE_WATT) ** 0.5]
    )


@pytest.mark.parametrize(
    ("radio", "settings", "code", "cell"),
    [
        ({"Separation (mm)": 199, "Method": "MPE"}, {}, "out-of-range", "C2"),
        ({"Separation (mm)": 20}, {}, "bad-value", "C2"),
        ({"Frequency (MHz)": 150}, {}, "out-of-range", "C2"),
        ({"Frequency (MHz)": 2.45}, {}, "out-of-range", "B2"),
        ({"Frequency (MHz)": "90000-110000"}, {}, "out-of-range", "B2"),
        ({"Frequency (MHz)": 9, "Separation (mm)": 9000}, {"Regulator": "EU"}, "out-of-range", "B2"),
        ({"Power is": "EIRP"}, {}, "bad-value", "E2"),
        ({"Separation (mm)": 5, "Method": "Exemption"}, {}, "blank-cell", "A2"),
        (PORTABLE, {"Regulator": "ISED"}, "no-rule", "C2"),
        (PORTABLE, {"Regulator": "EU", "Limits": "Occupational"}, "no-rule", "C2"),
        (PORTABLE | {"Method": "1 mW"}, {"Regulator": "EU"}, "no-rule", "C2"),
    ],
)
def test_bad_input_names_its_cell_and_never_passes(tmp_path, radio, settings, code, cell):
    result = estimated(tmp_path, {"Power (mW)": 1, "Gain (dBi)": 0} | radio, settings=settings)
    assert result.verdict in ("error", "incomplete")
    assert f"Estimates!{cell}" in cells_of(result, code)


def test_what_has_no_source_is_refused_by_name(tmp_path):
    peaks = [
        ["Condition", "Position", "Transmitter", "x (mm)", "y (mm)"],
        ["Body", "Back", "A", 0, 0],
        ["Body", "Back", "B", 0, 150],
    ]
    for regulator in ("ISED", "EU"):
        result = run(
            tmp_path, one_row(A=1.1, B=1.1), settings={"Format version": 2, "Regulator": regulator}, Peaks=peaks
        )
        assert (result.verdict, regulator in result.problems["message"][0]) == ("exceeds", True)
    values = [["Condition", "Position", "n260 (W/m²)"], ["Body", "Back", 4]]
    ised = {"Format version": 2, "Regulator": "ISED"}
    assert cells_of(run(tmp_path, values, ["n260"], settings=ised), "no-limit") == ["Values!C1"]
    assert run(tmp_path, values, ["n260"], settings=ised | {"PD limit": 20}).worst["ter"] == 0.2


@pytest.mark.parametrize(
    ("radio", "settings", "threshold_mw"),
    [
        (PORTABLE | {"Frequency (MHz)": 13.56}, {}, 442.7),
        (PORTABLE | {"Frequency (MHz)": 8000}, D04, 1),
        (PORTABLE | {"Frequency (MHz)": 8000, "Method": "1 mW"}, {}, 1),
        (PORTABLE, {"Regulator": "EU"}, 20),
        (PORTABLE | {"Condition": "Limb"}, {"Regulator": "EU"}, 40),
        ({"Method": "Exemption", "Power is": "EIRP", "Frequency (MHz)": 100}, {"Regulator": "ISED"}, 600),
    ],
)
def test_both_sides_of_each_threshold(tmp_path, radio, settings, threshold_mw):
    results = [
        estimated(tmp_path, radio | {"Power (mW)": threshold_mw * factor}, settings=settings)
        for factor in (0.998, 1.002)
    ]
    assert [(r.verdict, bool(r.estimates["exempt"][0])) for r in results] == [("pass", True), ("incomplete", False)]


def test_the_1_mw_exemption_is_mixed_with_nothing(tmp_path):
    def verdict(a_mw, b):
        return estimated(
            tmp_path, PORTABLE | {"Method": "1 mW", "Power (mW)": a_mw}, PORTABLE | b, settings=D04
        ).verdict

    assert verdict(0.4, {"Method": "1 mW", "Power (mW)": 0.5}) == "pass"
    assert verdict(0.5, {"Method": "1 mW", "Power (mW)": 0.5}) == "incomplete"
    assert verdict(0.1, {"Power (mW)": 0.1}) == "incomplete"


def test_exempt_nfc_adds_nothing_needs_no_peak_and_the_exhibit_says_so(tmp_path):
    nfc = PORTABLE | {"Transmitter": "NFC", "Position": "All", "Frequency (MHz)": 13.56, "Power (mW)": 100}
    peaks = [
        ["Condition", "Position", "Transmitter", "x (mm)", "y (mm)"],
        ["Body", "Back", "A", 0, 0],
        ["Body", "Back", "B", 0, 150],
    ]
    path = device(tmp_path, nfc, combinations=["A + B + NFC"], Values=one_row(A=1, B=1), Peaks=peaks)
    result = ter_xl.run(path, save=False)
    assert (result.worst["status"], result.worst["ter"], result.problems.empty) == ("separated", 1.25, True)
    assert "added as 0: NFC" in exhibit(path)


def test_a_field_over_its_limit_exceeds_though_its_density_is_within(tmp_path):
    # 9.95 W/m² is 61.2 V/m.
    result = estimated(tmp_path, {"Power (mW)": 995 / ONE_WATT, "Power is": "EIRP"}, settings={"Regulator": "EU"})
    assert (result.verdict, result.worst["ter"]) == ("exceeds", pytest.approx(0.995))


def test_the_exhibit_of_one_radio(tmp_path):
    text = exhibit(
        device(
            tmp_path,
            {"Power (dBm)": 11, "Gain (dBi)": 0, "Frequency (MHz)": 915},
            settings={"Rounding": "As displayed"},
        )
    )
    assert all(
        words in text for words in ("0.0025", "f/1500", "0.610", "47 CFR 1.1310", "Compliance distance", "complies")
    )
    assert not re.search(r"SAR|[Ss]imultaneous|Mobile|0\.0030", text)


def test_the_exhibits_of_chester(sample_results):
    fcc, eu = (" ".join(pdf_pages(sample_results[name].exhibits[0])) for name in ("CHESTER", "CHESTER-EU"))
    assert ("0.296" in fcc, "SAR" in fcc + eu, len(pdf_pages(sample_results["CHESTER"].exhibits[0]))) == (
        True,
        False,
        2,
    )
    assert all(words in eu for words in ("1999/519/EC", "20.54", "36.46", "unconfirmed"))
    assert not re.search("FCC|47 CFR", eu)


@pytest.mark.parametrize(
    ("settings", "said"),
    [({}, ("0.630", "0.6 3.0", "KDB 447498 D01")), (D04, ("2.7", "1.1307(b)(3)(i)(B)", "2040"))],
)
def test_the_exhibit_of_an_exemption(tmp_path, settings, said):
    # 2 mW / 5 mm × √2.48 is 0.630.
    text = exhibit(device(tmp_path, PORTABLE | {"Frequency (MHz)": "2402-2480", "Power (mW)": 2}, settings=settings))
    assert all(words in text for words in (*said, "exempt from routine evaluation"))


def test_the_ised_exhibit_says_what_is_unconfirmed(tmp_path):
    result = run(tmp_path, one_row(A=0.4, B=0.4), settings={"Format version": 2, "Regulator": "ISED"})
    text = exhibit(result.file)
    assert all(words in text for words in ("limits of RSS-102 are unconfirmed", "ISED's rules is unconfirmed"))
    assert "47 CFR" not in text


def test_the_short_template(tmp_path):
    assert cli("new", tmp_path / "d", "--mpe", "--example").returncode == 0
    result = ter_xl.run(tmp_path / "d.xlsx")
    # LTE B12 at 25.5 dBm against 699/1500, and WLAN at 23 dBm.
    assert (result.worst["ter"], result.problems.empty) == (
        pytest.approx(ONE_WATT * (10**-0.45 / 0.466 + 10**-0.7)),
        True,
    )
    assert cli("new", tmp_path / "e", "--mpe", "--part0").returncode == 2


def test_the_examples_of_the_short_template_are_not_data(tmp_path):
    path = edit(
        ter_xl.new(tmp_path / "d.xlsx", mpe=True),
        lambda book: book["Estimates"].append(["A", 2450, 200, 30, *[None] * 3, 0]),
    )
    assert ter_xl.run(path, save=False).worst["ter"] == pytest.approx(ONE_WATT)
    assert "e.g." not in exhibit(path)


def test_a_row_of_units_and_a_last_row_of_the_users_own_total(tmp_path):
    sheets = {
        "Estimates": [
            ["Transmitter", "Frequency", "Separation", "Power", "Gain"],
            ["-", "(MHz)", "(cm)", "(mW)", "(dBi)"],
            ["A", 2450, 20, 1000, 0],
            ["B", 2450, 20, 500, 0],
            ["Total", 2450, 20, 1500, 0],
        ],
        "Combinations": [["Combination"], ["A + B"]],
    }
    result = ter_xl.run(save(tmp_path / "d.xlsx", sheets), save=False)
    assert (result.verdict, result.worst["ter"]) == ("pass", pytest.approx(1.5 * ONE_WATT))
    assert cells_of(result, "not-used") == ["Estimates!A5"]
