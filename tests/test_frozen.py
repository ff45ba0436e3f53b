"""Workbooks as each format version saved them. Never write them again: they stand for users' files."""

import math

import pytest

import ter_xl
from tests.helpers import ROOT, shown, texts

FROZEN = ROOT / "tests" / "frozen"


def test_format_version_1_still_opens_whole(tmp_path):
    result = ter_xl.run(FROZEN / "version-1_TER.xlsx", tmp_path)
    totals = result.totals.set_index(["position", "combination"])["ter"].round(6).to_dict()
    # Back: 0.8/1.6 + 0.4·10^0.1/1.6 + 0.75·4·0.5/10. Top: (1.2 + 0.6)/1.6, and (1.2 + √2.25/7.5)/1.6.
    assert totals["Back", "Cell + WLAN + n261"] == pytest.approx(0.5 + 0.314731 + 0.15)
    assert (totals["Top", "Cell + WLAN + n261"], totals["Top", "Cell + BT"]) == (1.125, 0.875)
    assert (result.verdict, result.separations["cleared"].tolist()) == ("pass", [True])
    assert result.problems.empty
    limits = ter_xl.characterize(FROZEN / "version-1_Part0.xlsx", tmp_path)
    assert limits.sar_limits["limit_dbm"].round(2).tolist() == [24.0, 20.51, 19.29, 22.34]
    assert len(limits.beam_limits) == 6


def test_format_version_2_still_opens_whole(tmp_path):
    result = ter_xl.run(FROZEN / "version-2_TER.xlsx", tmp_path)
    assert result.totals["ter"].tolist() == pytest.approx(
        [
            # Body, back: 1 dB to the tune-up limit, 0.2 dB of drift, and WLAN in its state With cell.
            0.6 * 10**0.12 / 1.6 + 0.4 / 1.6 + 1.5 / 10,
            # Top: n261 is not required. At 10 mm: WLAN's nearer scan stands in.
            (1.2 + 0.6) / 1.6,
            (0.8 + 0.4) / 1.6 + 1.5 / 10,
            # Extremity: the 10 g columns, a decided duty of 0.5 %, and Bluetooth estimated at 7 dBm.
            (4.8 * 0.005 + 0.8) / 4 + 3 / 10,
            (0.8 + 10**0.7 / 5 * math.sqrt(2.48) / 18.75) / 4,
        ]
    )
    assert result.separations[["distance_mm", "cleared"]].values.tolist() == [[90, True]]
    assert (result.verdict, result.problems["code"].tolist()) == ("pass", ["decided"])


def test_format_version_2_of_a_mobile_device(tmp_path):
    result = ter_xl.run(FROZEN / "version-2-mpe_TER.xlsx", tmp_path)
    # LoRa: 20 dBm + 1 dB + 3 dBi − 2 dB at half duty. WLAN: 23 dBm EIRP. ISED's limits at 20 cm.
    eirp_w = {902: 10**2.2 / 2000, 2412: 10**2.3 / 1000}
    ratios = [watts / (4 * math.pi * 0.2**2) / (0.02619 * mhz**0.6834) for mhz, watts in eirp_w.items()]
    assert result.totals["ter"].tolist() == pytest.approx([sum(ratios)])
    assert (result.verdict, len(result.problems)) == ("pass", 0)


def test_format_version_2_of_part_0(tmp_path):
    limits = ter_xl.characterize(FROZEN / "version-2_Part0.xlsx", tmp_path)
    scaled = [dbm + 10 * math.log10(share) for dbm, share in ((21, 1 / 1.12), (19.5, 1 / 1.05), (22, 2.5 / 2.31))]
    assert limits.sar_limits["limit_dbm"].tolist() == pytest.approx([24, *scaled])
    assert (limits.verdict, len(limits.beam_limits)) == ("pass", 6)


def test_format_version_3_still_opens_whole(tmp_path):
    result = ter_xl.run(FROZEN / "version-3_TER.xlsx", tmp_path)
    # The higher of a scan and its repeat, 1 dB below the tune-up limit, and WLAN with a decided duty of 0.5 %.
    assert result.totals["ter"].tolist() == pytest.approx([(0.9 * 10**0.1 + 1.2 * 0.005) / 1.6])
    assert (result.verdict, result.problems["code"].tolist()) == ("pass", ["decided"])
    # The band of 70 MHz does not hold three channels of 50 MHz.
    assert result.to_test[["rule", "transmitter"]].to_numpy().tolist() == [["repeat", "WLAN"]]
    summary = " ".join(texts(shown(result.output)["Summary"]))
    assert "Revision: B" in summary


def test_format_version_3_of_part_0(tmp_path):
    old, new = (ter_xl.characterize(FROZEN / f"version-{number}_Part0.xlsx", tmp_path) for number in (2, 3))
    assert new.sar_limits.equals(old.sar_limits)
    assert (new.verdict, len(new.beam_limits)) == ("pass", 6)
