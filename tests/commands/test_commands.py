"""The command line, batches, and faults of the computer."""

import errno
import json
import os
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import ter_xl
from ter_xl.commands import batch, run
from tests.helpers import ROOT, cli, json_lines, message_of, one_row, save, shown, standard

VALUES = {"pass": 0.4, "exceeds": 1.4, "incomplete": None, "error": "?"}
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")


def device(path, verdict="pass"):
    path.parent.mkdir(exist_ok=True)
    return save(path, standard(one_row(A=0.4, B=VALUES[verdict])))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


@pytest.mark.parametrize(
    ("verdicts", "status"),
    [
        (["pass"], 0),
        (["exceeds"], 1),
        (["error"], 2),
        (["incomplete"], 3),
        (["pass", "incomplete", "exceeds"], 1),
        (["exceeds", "error"], 2),
    ],
)
def test_exit_status_and_json(tmp_path, verdicts, status):
    process = cli("run", *(device(tmp_path / f"{verdict}.xlsx", verdict) for verdict in verdicts), "--json")
    assert (process.returncode, [line["verdict"] for line in json_lines(process)]) == (status, verdicts)
    keys = {
        "file",
        "output",
        "verdict",
        "worst",
        "totals",
        "values",
        "problems",
        "measurements",
        "separations",
        "headroom",
    }
    assert all(keys <= line.keys() for line in json_lines(process))


def test_the_keys_of_the_json(tmp_path):
    result = json.loads(json.dumps(ter_xl.run(device(tmp_path / "d.xlsx")).to_dict()))
    place = {"condition": "Body", "case": None, "position": "Back", "distance_mm": None}
    assert result["worst"] == place | {
        "combination": "A + B",
        "ter": 0.5,
        "shown": "0.500",
        "sum_sar": 0.8,
        "status": "pass",
    }
    assert result["totals"] == [result["worst"]]
    assert result["values"][1] == place | {
        "transmitter": "B",
        "value": 0.4,
        "unit": "W/kg",
        "ratio": 0.25,
        "origin": "typed",
        "cell": "Values!D2",
    }


def test_the_terminal_summary_on_a_console_that_is_not_utf8(tmp_path):
    path = save(tmp_path / "d.xlsx", standard(one_row(头部=0.4, WLAN=0.4), ["头部 + WLNA"]))
    process = cli("run", path, env={"PYTHONIOENCODING": "cp437"})
    assert (process.returncode, process.stderr) == (2, "")
    assert 'error Combinations!A2: "WLNA" is not a transmitter or a group. Did you mean "WLAN"?' in process.stdout
    passing = cli("run", save(path, standard(one_row(头部=0.4), ["头部"])), env={"PYTHONIOENCODING": "cp437"})
    assert "0.250  Body, Back: ??" in passing.stdout


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_do_not_import_pandas(flag):
    process = cli(flag, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert (process.returncode, "ter-xl" in process.stdout) == (0, True)
    assert "ter_xl.cli" in process.stderr
    assert "pandas" not in process.stderr


def test_the_public_names():
    assert ter_xl.__all__ == [
        "CheckResult",
        "CompareResult",
        "Part0Result",
        "Result",
        "__version__",
        "characterize",
        "check",
        "compare",
        "convert",
        "new",
        "run",
    ]
    assert all(getattr(ter_xl, name) for name in ter_xl.__all__)


def test_new_never_overwrites(tmp_path):
    assert cli("new", tmp_path / "d", "--example").returncode == 0
    before = (tmp_path / "d.xlsx").read_bytes()
    assert (cli("new", tmp_path / "d.xlsx").returncode, (tmp_path / "d.xlsx").read_bytes()) == (2, before)
    result = ter_xl.run(tmp_path / "d.xlsx")
    assert (result.verdict, result.problems.empty) == ("pass", True)


def test_check_exit_statuses(tmp_path):
    labs = ROOT / "tests" / "lab_workbooks"
    (tmp_path / "empty.csv").write_text("nothing here")
    files = labs / "2ACCJN042.xlsx", labs / "2BVCPGC603606-sums.xlsx", tmp_path / "absent.xlsx", tmp_path / "empty.csv"
    assert [cli("check", path).returncode for path in files] == [0, 1, 2, 3]


def test_a_folder_twice(tmp_path):
    for verdict in ("pass", "error", "exceeds"):
        device(tmp_path / f"{verdict}.xlsx", verdict)
    for name in ("~$pass.xlsx", "pass_TER.backup-1.xlsx", "notes.txt", "a_reading.xlsx", "a_changes.xlsx"):
        (tmp_path / name).write_text("not a workbook")
    first = cli("run", tmp_path)
    after_first = names(tmp_path)
    again = cli("run", tmp_path / "*.xlsx")
    assert (first.stdout, names(tmp_path)) == (again.stdout, after_first)
    assert len(first.stdout.splitlines()) == 4
    index = shown(tmp_path / "TER_index.xlsx")
    rows = [(row[0].value, row[2].value, row[5].hyperlink.target) for row in index["Index"].iter_rows(min_row=2)]
    assert rows == [
        ("error.xlsx", None, "error.xlsx"),
        ("exceeds.xlsx", 1.125, "exceeds_TER.xlsx"),
        ("pass.xlsx", 0.5, "pass_TER.xlsx"),
    ]
    assert index["Problems"]["C2"].value == "Values!D2"


def test_converted_files_are_run_but_not_converted_again(tmp_path):
    for name in ("a.tsv", "a.csv"):
        shutil.copy(ROOT / "tests" / "filings" / "2ACCJN042" / "head.tsv", tmp_path / name)
    (tmp_path / "a_checked.pdf").write_text("not an input")
    for command in ("convert", "convert", "run"):
        outputs = [Path(line["output"]).name for line in json_lines(cli(command, tmp_path, "--json"))]
        assert outputs == ["a (csv)_TER.xlsx", "a (tsv)_TER.xlsx"]
    assert len(names(tmp_path)) == 6


def test_inputs_of_one_name_keep_their_own_outputs(tmp_path):
    device(tmp_path / "one" / "d.xlsx")
    device(tmp_path / "two" / "d.xlsx", "exceeds")
    lines = json_lines(cli("run", tmp_path / "*" / "d.xlsx", "-o", tmp_path / "out", "--json"))
    assert [shown(line["output"])["Values"]["D2"].value for line in lines] == [0.4, 1.4]


def test_a_path_that_gives_nothing(tmp_path):
    for path in (tmp_path, tmp_path / "*.xlsx", tmp_path / "absent.xlsx"):
        process = cli("run", path, "--json")
        assert (process.returncode, json_lines(process)[0]["problems"][0]["code"]) == (2, "file-unreadable")


@pytest.mark.parametrize(
    "fault",
    [OSError(errno.ENOSPC, "No space left on device"), PermissionError(errno.EROFS, "Read-only"), KeyboardInterrupt()],
)
def test_a_failed_write_leaves_the_old_output_and_nothing_else(tmp_path, monkeypatch, fault):
    def fail(_):
        raise fault

    output = ter_xl.run(device(tmp_path / "d.xlsx")).output
    before = output.read_bytes()
    monkeypatch.setattr(os, "fsync", fail)
    try:
        result = ter_xl.run(device(tmp_path / "d.xlsx", "exceeds"))
        assert (result.verdict, fault.strerror in message_of(result, "cannot-write")) == ("error", True)
    except KeyboardInterrupt:
        assert isinstance(fault, KeyboardInterrupt)
    assert (names(tmp_path), output.read_bytes()) == (["d.xlsx", "d_TER.xlsx"], before)


def test_an_output_that_is_open_in_excel(tmp_path, monkeypatch):
    output = ter_xl.run(device(tmp_path / "d.xlsx")).output
    replace = Path.replace

    def locked(source, target):
        if target == output:
            raise PermissionError(errno.EACCES, "in use")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", locked)
    result = ter_xl.run(device(tmp_path / "d.xlsx", "exceeds"))
    assert (result.verdict, names(tmp_path)) == ("exceeds", ["d.xlsx", "d_TER.new-1.xlsx", "d_TER.xlsx"])
    assert (result.output.name, "Close it in Excel" in message_of(result, "output-locked")) == (
        "d_TER.new-1.xlsx",
        True,
    )


def test_a_kill_in_mid_write(tmp_path):
    output = ter_xl.run(device(tmp_path / "d.xlsx")).output
    before = output.read_bytes()
    script = "import os, sys, ter_xl; os.fsync = lambda _: os._exit(9); ter_xl.run(sys.argv[1])"
    assert (
        subprocess.run([sys.executable, "-c", script, device(tmp_path / "d.xlsx", "exceeds")], cwd=ROOT).returncode == 9
    )
    assert output.read_bytes() == before
    assert [line["verdict"] for line in json_lines(cli("run", tmp_path, "--json"))] == ["exceeds"]
    assert (tmp_path / "TER_index.xlsx").exists()


class Fatal(type(Path())):
    """A path that kills the worker which looks at it."""

    def is_file(self):
        os._exit(9)


def test_a_dying_worker_does_not_stop_the_rest(tmp_path):
    sources = [device(tmp_path / f"{number}.xlsx") for number in range(4)]
    sources[1] = Fatal(sources[1])
    outcomes = batch.perform_all([batch.Task("run", source, None) for source in sources], 2)
    assert [outcome.verdict for outcome in outcomes] == ["pass", "error", "pass", "pass"]


def test_a_fault_of_our_own_is_a_problem_not_a_traceback(tmp_path, monkeypatch):
    monkeypatch.delenv("TER_XL_DEBUG")
    monkeypatch.setattr(run, "analyse", lambda _: 1 / 0)
    outcome = batch.perform(batch.Task("run", device(tmp_path / "d.xlsx"), None))
    assert (outcome.verdict, outcome.problems[0].code) == ("error", "internal")


@posix
def test_ctrl_c_in_a_batch(tmp_path):
    for number in range(300):
        shutil.copy(device(tmp_path / "0.xlsx") if not number else tmp_path / "0.xlsx", tmp_path / f"d{number}.xlsx")
    command = [sys.executable, "-m", "ter_xl", "run", tmp_path, "-o", tmp_path / "out", "-j", "2"]
    with subprocess.Popen(
        command,
        cwd=ROOT,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        process.stdout.readline()
        os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate()
    assert (process.returncode, "Traceback" in errors) == (130, False)
    written = list((tmp_path / "out").iterdir())
    assert 0 < len(written) < 300
    assert all(shown(path)["Values"]["C2"].value == 0.4 for path in written)


@pytest.mark.parametrize("command", ["app", "new", "run", "compare", "convert", "check", "characterize"])
def test_the_help_names_no_types(command):
    text = cli(command, "--help").stdout
    assert "--help" in text
    assert not re.search(r"<\w", text)


def test_the_list_of_commands_is_not_cut_short():
    assert "..." not in cli("--help").stdout.partition("Commands:")[2]


def test_a_result_has_an_attribute_for_each_key_of_its_json(tmp_path):
    lab = ROOT / "tests" / "lab_workbooks" / "2ACCJN042.xlsx"
    checked = ter_xl.check(lab, tmp_path, show=True)
    assert checked.shown == [tmp_path / "2ACCJN042_reading.xlsx"]
    part0 = ter_xl.new(tmp_path / "part0.xlsx", example=True, part0=True)
    for result in (checked, ter_xl.convert(lab, save=False), ter_xl.characterize(part0, save=False)):
        assert [key for key in result.to_dict() if not hasattr(result, key)] == []


def test_a_line_of_a_folder_s_run_gives_its_verdict_once(tmp_path):
    save(tmp_path / "good.xlsx", standard(one_row(A=0.8, B=0.4)))
    (tmp_path / "empty.xlsx").write_bytes(b"")
    assert "empty.xlsx: Error: cannot be used. The file is empty." in cli("run", tmp_path).stdout
