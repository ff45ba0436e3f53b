"""What a run makes of the results of an earlier one."""

import os
import shutil

import openpyxl
import pytest

import ter_xl
from ter_xl.commands import batch, run
from ter_xl.sheets.grid import Cell, Grid
from tests.commands.test_commands import device, names
from tests.helpers import ROOT, SCAN_HEADINGS, cells_of, cli, edit, json_lines, message_of, save, shown, standard, texts
from tests.report.test_workbook import recalculated


def in_a_folder_run(source, command="run", folder=None):
    output = (folder or source.parent) / f"{source.stem}{'_TER' if command == 'run' else '_Part0'}.xlsx"
    outcome = batch.perform(batch.Task(command, source, output, searched=True))
    return outcome.verdict, [problem.code for problem in outcome.problems]


def raise_b(book):
    book["Values"]["D2"] = 1.4


def rename_summary(book):
    book["Summary"].title = "Overview"


def test_a_renamed_or_copied_sheet_of_results_says_that_it_is_old(tmp_path):
    def keep_old(book):
        rename_summary(book)
        book.copy_worksheet(book["Body"]).title = "Before"
        book.create_sheet("Mine")["A2"] = "=Body!A2"
        raise_b(book)

    output = edit(ter_xl.run(device(tmp_path / "d.xlsx")).output, keep_old)
    result = ter_xl.run(output)
    assert (result.verdict, cells_of(result, "old-results")) == ("exceeds", ["Overview!A2", "Before!A2"])
    assert "formulas on the sheets Overview and Before" in message_of(result, "backup")
    assert {"old-results", "backup"}.isdisjoint(ter_xl.run(output).problems["code"])
    book = openpyxl.load_workbook(output)
    assert [text[:23] for text in texts(book["Overview"]) if "Pass" in text] == ["Of an earlier run: Pass"]
    for old in (book["Overview"], book["Before"]):
        assert old["A2"].value.startswith("OUT OF DATE: these are old results")
        assert not [cell for row in old.iter_rows() for cell in row if cell.data_type == "f"]
    assert (shown(output)["Summary"]["A2"].value[:10], book["Mine"]["A2"].value) == ("Up to date", "=Body!A2")


def test_the_banner_belongs_to_its_run(tmp_path):
    earlier = openpyxl.load_workbook(ter_xl.run(device(tmp_path / "d.xlsx")).output)["Summary"]["A2"].value
    output = ter_xl.run(device(tmp_path / "d.xlsx", "exceeds")).output
    (book,) = recalculated([edit(output, lambda book: book["Body"].cell(2, 1, earlier))], tmp_path)
    assert (book["Summary"]["A2"].value[:10], "old results" in book["Body"]["A2"].value) == ("Up to date", True)


@pytest.mark.parametrize("run_in_place", [False, True])
@pytest.mark.parametrize("folder", [None, "out"])
def test_a_folder_run_does_not_pass_over_later_edits(tmp_path, run_in_place, folder):
    source = device(tmp_path / "d.xlsx")
    output = edit(ter_xl.run(source).output, raise_b)
    if run_in_place:
        ter_xl.run(output)
    before = output.read_bytes()
    # As if the folder had been copied, the older file last.
    os.utime(output, (0, 0))
    assert in_a_folder_run(source, folder=folder and tmp_path / folder) == ("incomplete", ["edited-later"])
    assert (names(tmp_path), output.read_bytes()) == (["d.xlsx", "d_TER.xlsx"], before)


def test_where_both_files_were_edited_the_later_one_counts(tmp_path):
    output = edit(ter_xl.run(device(tmp_path / "d.xlsx")).output, raise_b)
    source = edit(tmp_path / "d.xlsx", lambda book: book["Values"].cell(2, 3, 0.1))
    os.utime(source, (1, 1))
    assert in_a_folder_run(source) == ("incomplete", ["edited-later"])
    os.utime(output, (0, 0))
    assert in_a_folder_run(source) == ("pass", ["backup"])


def test_edits_that_were_made_in_both_files_are_no_matter(tmp_path):
    source = device(tmp_path / "d.xlsx", "exceeds")
    output = ter_xl.run(source).output
    for path in (source, output):
        edit(path, lambda book: book["Values"].cell(2, 4, 0.1))
    assert in_a_folder_run(source) == ("pass", [])


def test_later_edits_of_a_part_0_workbook(tmp_path):
    source = ter_xl.new(tmp_path / "p.xlsx", example=True, part0=True)
    assert in_a_folder_run(source, "characterize")[0] == in_a_folder_run(source, "characterize")[0] == "pass"
    edit(tmp_path / "p_Part0.xlsx", lambda book: book["Device"].cell(2, 2, "ABC-123"))
    verdict, codes = in_a_folder_run(source, "characterize")
    assert (verdict, codes[-1]) == ("incomplete", "edited-later")


def test_what_a_run_adds_to_the_inputs_is_no_edit(tmp_path, monkeypatch):
    def analyse_and_add(book, analyse=run.analyse):
        analysis = analyse(book)
        if not any(grid.name == "Questions" for grid in book.grids):
            book.grids.append(Grid("Questions"))
            book.grids[-1].put(0, 0, Cell("Why?", look=(("bg_color", "#FFEEDD"),)))
        return analysis

    monkeypatch.setattr(run, "analyse", analyse_and_add)
    output = tmp_path / "d_TER.xlsx"
    for value in (0.1, 0.2):
        source = edit(device(tmp_path / "d.xlsx"), lambda book, value=value: book["Values"].cell(2, 3, value))
        assert in_a_folder_run(source) == ("pass", [])
        assert ter_xl.run(output).problems.empty
        assert in_a_folder_run(source) == ("pass", [])
    edit(output, lambda book: book["Questions"].cell(1, 2, "Because"))
    assert in_a_folder_run(source) == ("incomplete", ["edited-later"])


@pytest.mark.parametrize(("command", "ending"), [(ter_xl.run, "TER"), (ter_xl.characterize, "Part0")])
def test_a_workbook_of_the_first_release_is_refreshed_without_a_backup(tmp_path, command, ending):
    path = shutil.copy(ROOT / "tests" / "frozen" / f"version-1_{ending}.xlsx", tmp_path)
    assert {"backup", "old-results"}.isdisjoint(command(path).problems["code"])


def test_the_command_on_a_folder_whose_doubt_is_decided_in_the_results(tmp_path):
    def folder_run():
        (line,) = json_lines(cli("run", tmp_path, "--json"))
        return line["verdict"], {problem["code"] for problem in line["problems"]} & {"backup", "edited-later"}

    scans = [SCAN_HEADINGS, ["Hotspot", "Back", "A", 1.0, 20, 20], ["Hotspot mode", "Back", "B", 0.9, 20, 20]]
    source = save(
        tmp_path / "d.xlsx", standard(None, settings={"Untested positions": "Not required"}, Measurements=scans)
    )
    assert folder_run() == ("incomplete", set())
    edit(source, lambda book: book["Measurements"].cell(2, 4, 1.1))
    assert folder_run() == ("incomplete", set())
    edit(tmp_path / "d_TER.xlsx", lambda book: book["Decisions"].cell(2, 2, "They are two conditions."))
    assert folder_run() == ("pass", set())
