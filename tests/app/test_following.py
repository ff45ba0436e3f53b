"""What the page is told about the files, and what its buttons write."""

import json
import os
import re
import shutil
import subprocess
import sys

import pytest

import ter_xl
from tests.app.serving import PATIENCE_S, device, lab_table, line_of, serving, until, verdict
from tests.helpers import PART0_SAMPLE, ROOT, edit, one_row, save, standard


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    programs = tmp_path_factory.mktemp("programs")
    for name in ("xdg-open", "open"):
        (programs / name).write_text(f'#!/bin/sh\nprintf %s "$1" > "{programs}/opened"\n')
        (programs / name).chmod(0o755)
    path = f"{programs}{os.pathsep}{os.environ['PATH']}"
    with serving(tmp_path_factory.mktemp("work"), env={"PATH": path}) as running:
        running.opened = programs / "opened"
        yield running


def test_the_list_has_each_kind_of_file_with_its_verdict_and_looking_writes_nothing(app):
    folder = app.folder
    device(folder / "rev 9.xlsx")
    device(folder / "rev 10.xlsx", a=1.4)
    device(folder / "gap.xlsx", b=None)
    device(folder / "typo.xlsx", b="O.4")
    ter_xl.new(folder / "blank.xlsx")
    shutil.copy(PART0_SAMPLE, folder / "limits.xlsx")
    lab_table(folder / "theirs.xlsx", printed=1.02)
    (folder / "report.pdf").write_bytes(b"%PDF-")
    (folder / "~$rev 9.xlsx").write_bytes(b"lock")
    before = {path: path.stat().st_mtime_ns for path in folder.iterdir()}
    expected = {
        "rev 9.xlsx": "Pass 0.750",
        "rev 10.xlsx": "Over the limit 1.125",
        "gap.xlsx": "Incomplete",
        "typo.xlsx": "Error",
        "blank.xlsx": "Not filled in",
        "limits.xlsx": "Pass Part 0",
        "theirs.xlsx": "Differs",
        "report.pdf": "Not checked yet",
    }
    until(lambda: "Reading" not in app.regions()["files"])
    regions = app.regions()
    assert {name: line_of(regions, name) for name in expected} == expected
    assert regions["files"].index("rev 9") < regions["files"].index("rev 10")
    assert "~$" not in regions["files"]
    assert "Values!D2" in app.settled("typo.xlsx")["body"]
    assert "Body!D3" in app.settled("theirs.xlsx")["body"]
    assert "Beam limits" in app.settled("limits.xlsx")["tabs"]
    assert {path: path.stat().st_mtime_ns for path in folder.iterdir()} == before


def test_the_verdict_and_each_problem_stand_once(app):
    device(app.folder / "once.xlsx", a=1.4)
    message = ter_xl.run(app.folder / "once.xlsx", save=False).problems["message"][0]
    page = "".join(app.settled("once.xlsx").values())
    assert page.count("further evaluation needed. Above 1") == 1
    assert page.count(message[:40]) == 1


def test_an_old_verdict_is_gone_the_moment_the_file_changes(app):
    path = device(app.folder / "quick.xlsx")
    for a, expected in ((1.4, "exceeds"), (0.8, "pass"), (1.5, "exceeds")):
        app.settled(path.name)
        device(path, a=a)
        regions = app.regions(path.name)
        assert verdict(regions) in ("reading", expected)
        assert not (expected == "exceeds" and "Pass" in line_of(regions, path.name))
        assert verdict(app.settled(path.name)) == expected


def test_a_file_in_mid_save_is_tried_again_and_shows_no_error(app, tmp_path):
    path = device(app.folder / "slow.xlsx")
    content = device(tmp_path / "next.xlsx", a=1.4).read_bytes()
    assert verdict(app.settled(path.name)) == "pass"
    path.unlink()
    seen = {verdict(app.regions(path.name))}
    path.write_bytes(content[: len(content) // 2])
    seen |= {verdict(app.regions(path.name)) for _ in range(30)}
    path.write_bytes(content)
    assert seen == {"reading"}
    assert verdict(app.settled(path.name)) == "exceeds"


def test_a_file_that_stays_damaged_or_gone_says_so(app):
    damaged, gone = device(app.folder / "damaged.xlsx"), device(app.folder / "gone.xlsx")
    app.settled(damaged.name)
    damaged.write_bytes(damaged.read_bytes()[:900])
    gone.unlink()
    assert "The file is damaged" in app.settled(damaged.name)["body"]
    assert "gone.xlsx is not in this folder" in app.regions(gone.name)["head"]


def test_a_broken_heading_is_an_error_and_not_a_labs_file(app):
    save(app.folder / "heading.xlsx", standard([["Conditon", "Where", "A (W/kg)"], ["Body", "Back", 0.1]], ["A"]))
    regions = app.settled("heading.xlsx")
    assert verdict(regions) == "error"
    assert "Convert" not in regions["head"]


def test_part0_follows_its_field_files(app):
    beams = [
        ["Band", "Module", "Beam", "Channel", "Surface", "Field file"],
        ["n261", "M", "1", "Mid", "Back", "f/1.csv"],
    ]
    save(app.folder / "fields.xlsx", {"Beams": beams})
    before = app.settled("fields.xlsx")["body"]
    assert "f/1.csv cannot be used" in before
    (app.folder / "f").mkdir()
    (app.folder / "f" / "1.csv").write_text("x (mm),y (mm)\n0,0\n")
    assert app.settled("fields.xlsx")["body"] != before


def test_written_files_are_marked_when_the_inputs_move_on(app):
    path = device(app.folder / "kept.xlsx")
    app.settled(path.name)
    assert "kept_TER.pdf" in app.job("write/pdf", file=path.name)
    assert "kept_TER.docx" in app.job("write/docx", file=path.name)
    assert "out of date" not in app.settled(path.name)["head"].lower()
    device(path, a=1.4)
    regions = app.settled(path.name)
    assert regions["head"].lower().count("out of date") == 3
    app.job("write/xlsx", file=path.name)
    assert app.settled(path.name)["head"].lower().count("out of date") == 2


def test_part0_is_written_by_its_own_command(app):
    shutil.copy(PART0_SAMPLE, app.folder / "power.xlsx")
    app.settled("power.xlsx")
    assert "power_Part0.xlsx" in app.job("write/xlsx", file="power.xlsx")
    assert "out of date" not in app.settled("power.xlsx")["head"].lower()


@pytest.mark.parametrize(("kind", "tab"), [("ter", "Hotspot"), ("mpe", "Estimate workings"), ("part0", "Beam limits")])
def test_each_kind_of_new_workbook_is_known_blank_and_filled(app, kind, tab):
    app.job("new", name=f"{kind} blank", kind=kind)
    app.job("new", name=f"{kind} example", kind=kind, example="on")
    assert "Nothing to compute yet" in app.settled(f"{kind} blank.xlsx")["head"]
    assert tab in app.settled(f"{kind} example.xlsx")["tabs"]


def test_new_never_overwrites(app):
    assert "fresh.xlsx" in app.job("new", name="fresh", example="on")
    content = (app.folder / "fresh.xlsx").read_bytes()
    status, _, body = app.post("new", name="fresh.xlsx")
    assert (status, b"never overwritten" in body) == (400, True)
    assert (app.folder / "fresh.xlsx").read_bytes() == content


def test_dropping_and_converting_never_overwrite(app, tmp_path):
    theirs = lab_table(tmp_path / "sums.xlsx").read_bytes()
    mine = {app.folder / name: name.encode() for name in ("sums.xlsx", "sums (2)_TER.xlsx", "sums (2) (2)_TER.pdf")}
    for path, content in mine.items():
        path.write_bytes(content)
    names = [json.loads(app.drop("sums.xlsx", theirs)[2])["name"] for _ in range(2)]
    assert names == ["sums (2).xlsx"] * 2
    assert "sums (2) (3)_TER.xlsx" in app.job("convert", file=names[0])
    assert {path: path.read_bytes() for path in mine} == mine
    assert "0.750" in app.settled("sums (2) (3)_TER.xlsx")["head"]


def test_a_conversion_that_fails_says_why(app):
    app.drop("words.csv", b"only,words\nin,here\n")
    assert "could be converted" in app.job("convert", file="words.csv")


def test_a_long_table_is_cut_and_says_so(app):
    rows = [["Body", f"P{number}", 0.1, 0.2] for number in range(3300)]
    save(app.folder / "long.xlsx", standard([one_row(A=0, B=0)[0], *rows]))
    # Five columns and two rows for each position; 30,000 cells are 3,000 positions.
    assert "leaves out 600 rows" in app.settled("long.xlsx", tab="Body")["body"]


@pytest.mark.skipif(os.name == "nt", reason="would start Excel")
def test_open_hands_the_file_to_the_desktop(app):
    path = device(app.folder / "-open me; now.xlsx")
    assert app.post("open", file=path.name)[0] == 200
    assert until(lambda: app.opened.exists() and app.opened.read_text()) == str(path.resolve())


def test_quit_ends_the_command(tmp_path):
    with serving(tmp_path) as running:
        assert running.post("quit")[0] == 200
        assert running.process.wait(PATIENCE_S) == 0


def test_other_commands_do_not_load_the_server():
    code = "import sys, ter_xl.cli; print({'flask', 'waitress', 'watchdog', 'ter_xl.app'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).strip() == "set()"


def test_a_corrected_reading_is_followed_and_serves_another_file(app):
    def choose_extremity(workbook):
        for sheet in workbook:
            for heading, choice in sheet.iter_rows(max_col=2):
                if heading.value == "Condition":
                    choice.value = "Extremity"

    def total(source, **more):
        notice = app.job("convert", file=source, **more)
        return re.search(r"<b>(\d\.\d+)</b>", app.settled(re.search('data-leads-to="(.*?)"', notice)[1])["head"])[1]

    rows = [["Position", "LTE (W/kg)", "WLAN (W/kg)", "Sum (W/kg)"], ["Back", 0.8, 0.4, 1.2], ["Top", 0.1, 0.3, 0.4]]
    for name in ("first.xlsx", "second.xlsx"):
        save(app.folder / name, {"Sheet1": rows})
    assert "first_reading.xlsx" in app.job("show", file="first.xlsx")
    reading = edit(app.folder / "first_reading.xlsx", choose_extremity)
    # 1.2 W/kg over 4.0, and over 1.6.
    assert total("first.xlsx") == total("second.xlsx", mapping=reading.name) == "0.300"
    assert total("second.xlsx") == "0.750"
    assert verdict(app.settled("first.xlsx")) == "agrees"
    reading.write_bytes(b"damaged")
    assert "first_reading.xlsx" in app.settled("first.xlsx")["body"]
