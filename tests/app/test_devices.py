"""One device on the page, and nothing hidden."""

import os
import shutil
from pathlib import Path
from types import SimpleNamespace

import pdfplumber
import pytest

import ter_xl
from ter_xl import disk
from ter_xl.app import web
from ter_xl.app.state import State
from tests.app.serving import device, lab_table, line_of, log, serving, until, verdict
from tests.helpers import cli, edit, json_lines, shared
from tests.pdfs import save_pdf, text
from tests.report import letterheads


@pytest.fixture(scope="module")
def app(tmp_path_factory):
    with serving(tmp_path_factory.mktemp("work")) as running:
        yield running


def first_page(path):
    with pdfplumber.open(path) as pdf:
        return pdf.pages[0].extract_text()


def test_the_workbook_with_the_newer_inputs_is_shown_opened_and_written_from(app):
    source = device(app.folder / "one.xlsx")
    output = ter_xl.run(source).output
    regions = app.settled(output.name)
    assert ("<h1>one.xlsx</h1>" in regions["head"], line_of(regions, output.name)) == (True, None)
    edit(output, lambda workbook: workbook["Values"].cell(2, 3, 1.4))
    regions = app.settled(source.name)
    assert (verdict(regions), line_of(regions, source.name)) == ("exceeds", "Over the limit 1.125")
    assert 'data-post="open" data-file="one_TER.xlsx"' in regions["head"]
    app.job("write/pdf", file=source.name)
    assert "1.125" in first_page(output.with_suffix(".pdf"))
    assert sorted(path.name for path in app.folder.glob("one*")) == ["one.xlsx", "one_TER.pdf", "one_TER.xlsx"]


def test_a_decision_and_its_passing_pdf_stay(app):
    source = Path(shutil.copy(shared("failing/page/doubt.xlsx"), app.folder))
    assert verdict(app.settled(source.name)) == "incomplete"
    app.job("write/pdf", file=source.name)
    edit(app.folder / "doubt_TER.xlsx", lambda workbook: workbook["Decisions"].cell(2, 2, "Checked on the bench."))
    for _ in range(2):
        assert verdict(app.settled(source.name)) == "pass"
        app.job("write/pdf", file=source.name)
        assert "Pass" in first_page(app.folder / "doubt_TER.pdf")
        assert "write it again" not in app.settled(source.name)["head"]


def test_a_pdf_is_written_while_excel_has_the_workbook_open(app):
    output = ter_xl.run(device(app.folder / "open.xlsx")).output
    content = edit(output, lambda workbook: workbook["Values"].cell(2, 3, 0.4)).read_bytes()
    (app.folder / "~$open_TER.xlsx").write_bytes(b"lock")
    app.settled("open.xlsx")
    notice = app.job("write/pdf", file=output.name)
    assert ("open_TER.pdf" in notice, "Excel" in notice, output.read_bytes() == content) == (True, False, True)
    assert "0.500" in first_page(output.with_suffix(".pdf"))
    assert not list(app.folder.glob("*.new-*"))


def test_so_it_is_where_only_windows_knows_of_the_lock(tmp_path, monkeypatch):
    from ter_xl.app import jobs
    from ter_xl.commands import saving

    def refuse(path, target):
        if target == output:
            raise PermissionError
        return rename(path, target)

    source, rename = device(tmp_path / "d.xlsx"), Path.replace
    output = ter_xl.run(source).output
    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr(saving, "_PAUSES_S", ())
    outcome = jobs.write("run", device(source, a=0.4), pdf=True, docx=False)()
    assert (outcome.problems, sorted(path.name for path in tmp_path.iterdir())) == (
        [],
        ["d.xlsx", "d_TER.pdf", "d_TER.xlsx"],
    )


def test_the_warnings_of_a_conversion_stay_until_their_rows_are_deleted(app):
    lab_table(app.folder / "higher.xlsx", printed=1.51)
    app.job("convert", file="higher.xlsx")
    output = app.folder / "higher_TER.xlsx"
    regions = app.settled(output.name)
    assert "The lab printed 1.51; the converted workbook gives 1.20" in regions["body"]
    assert "out of date" not in regions["head"].lower()
    assert ter_xl.run(output).problems["code"].tolist() == ["from-conversion"]
    edit(output, lambda workbook: workbook["Conversion"].delete_rows(2))
    assert "No open problems" in app.settled(output.name)["body"]


def test_one_log_alone_is_no_plain_pass(tmp_path):
    problems = ter_xl.convert(log(tmp_path / "LTE.xlsx", "LTE B2", 0.8), save=False).problems
    (warning,) = problems[problems["severity"] == "warning"]["message"]
    assert "gather all its logs" in warning


def test_the_user_s_own_files_are_listed_whatever_their_names(app):
    save_pdf(app.folder / "Lab report_TER.pdf", text(50, 700, "A report of the lab's own"))
    device(app.folder / "design_changes.xlsx")
    ter_xl.check(save_pdf(app.folder / "r.pdf", text(50, 700, "Some words")), app.folder, show=True)
    ter_xl.run(device(app.folder / "mine.xlsx"), pdf=True, docx=True)
    ter_xl.compare(app.folder / "design_changes.xlsx", app.folder / "mine.xlsx")
    until(lambda: line_of(app.regions(), "design_changes.xlsx") == "Pass 0.750")
    regions = app.regions()
    ours = ["r_checked.pdf", "r_reading.xlsx", "mine_TER.pdf", "mine_TER.docx", "mine_changes.xlsx"]
    assert [name for name in ours if line_of(regions, name) or not (app.folder / name).exists()] == []
    assert line_of(regions, "Lab report_TER.pdf") == "Not checked yet"


def test_and_a_folder_run_takes_them(tmp_path):
    lab_table(tmp_path / "sums_TER.xlsx"), lab_table(tmp_path / "design_changes.xlsx")
    for _ in range(2):
        taken = [Path(line["file"]).name for line in json_lines(cli("check", tmp_path, "--show", "--json"))]
        assert taken == ["design_changes.xlsx", "sums_TER.xlsx"]


def test_a_folder_that_cannot_be_reached_is_not_called_empty(tmp_path):
    (tmp_path / "drive").mkdir()
    device(tmp_path / "drive" / "d.xlsx")
    with serving(tmp_path / "drive") as running:
        running.settled("d.xlsx")
        (tmp_path / "drive").rename(tmp_path / "away")
        regions = running.regions("d.xlsx")
        assert "cannot be reached" in regions["head"]
        assert "Pass" not in "".join(regions.values())
        (tmp_path / "away").rename(tmp_path / "drive")
        assert verdict(running.settled("d.xlsx")) == "pass"


@pytest.fixture
def idle(tmp_path):
    """The page's own side of a folder. Nothing reads its files."""
    for number in range(300):
        (tmp_path / f"{number}.xlsx").write_bytes(b"PK")
    client = web.make_web(State(tmp_path), "token", 80).test_client()
    return lambda: client.get("/token/news?page=p&file=7.xlsx").json["regions"]


def test_an_idle_page_looks_up_only_the_folder_and_the_chosen_file(idle, tmp_path, monkeypatch):
    looked_up, stat = set(), os.stat
    idle()
    monkeypatch.setattr(os, "scandir", None)
    monkeypatch.setattr(os, "stat", lambda path, **more: looked_up.add(Path(path)) or stat(path, **more))
    idle()
    assert {path for path in looked_up if tmp_path in (path, path.parent)} == {tmp_path, tmp_path / "7.xlsx"}


def test_an_online_only_file_is_not_fetched_until_it_is_chosen(tmp_path, monkeypatch):
    assert disk.is_online_only(SimpleNamespace(st_file_attributes=0x400020))
    assert not disk.is_online_only(SimpleNamespace(st_file_attributes=0x20))
    device(tmp_path / "cloud.xlsx"), save_pdf(tmp_path / "cloud_TER.pdf", "")
    monkeypatch.setattr(disk, "is_online_only", lambda _: True)
    monkeypatch.setattr(disk, "read_whole", None)
    state = State(tmp_path)
    client = web.make_web(state, "token", 80).test_client()
    assert line_of(client.get("/token/news?page=p").json["regions"], "cloud.xlsx") == "Online only"
    assert state.follower._subjects(with_tabs=False) == state.follower._subjects(with_tabs=True) == []
    client.get("/token/news?page=p&file=cloud.xlsx")
    assert [subject.name for subject in state.follower._subjects(with_tabs=True)] == ["cloud.xlsx"]


def test_a_dropped_file_is_marked_as_a_download(tmp_path, monkeypatch):
    marked = []
    monkeypatch.setattr(disk, "mark_as_downloaded", lambda path: marked.append(path.read_bytes()))
    client = web.make_web(State(tmp_path), "token", 80).test_client()
    assert client.post("/token/drop?name=theirs.csv", data=b"a,b").json == {"name": "theirs.csv"}
    assert marked == [b"a,b"]


def test_a_letterhead_in_the_folder_is_used_and_named(tmp_path):
    device(tmp_path / "d.xlsx"), letterheads.letter(tmp_path / "letterhead.docx")
    with serving(tmp_path) as running:
        regions = running.settled("d.xlsx")
        assert ("letterhead.docx" in regions["head"], line_of(regions, "letterhead.docx")) == (True, None)
        running.job("write/pdf", file="d.xlsx")
    assert letterheads.LAB in first_page(tmp_path / "d_TER.pdf")
