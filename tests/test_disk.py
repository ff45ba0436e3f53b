"""Reading files on Windows. This file needs no library but pytest."""

import sys

import pytest

from ter_xl import disk


def test_a_file_is_read_whole_and_let_go(tmp_path):
    path = tmp_path / "Gerät 1.xlsx"
    path.write_bytes(b"one\r\ntwo\x1a")
    assert disk.read_whole(path) == b"one\r\ntwo\x1a"
    path.unlink()
    with pytest.raises(FileNotFoundError):
        disk.read_whole(path)


def test_excel_may_rename_a_file_while_it_is_read(tmp_path):
    path = tmp_path / "d.xlsx"
    path.write_bytes(b"old")
    with disk._open_shared(path) as stream:
        path.rename(tmp_path / "1A2B.tmp")
        assert stream.read() == b"old"


def test_a_file_that_another_program_holds_for_deleting_is_read(tmp_path):
    """Only Windows can hold one so."""
    path = tmp_path / "d.xlsx"
    path.write_bytes(b"held")
    if sys.platform != "win32":
        assert disk.read_whole(path) == b"held"
        return
    import _winapi

    delete_access, all_sharing = 0x10000, 7
    handle = _winapi.CreateFile(str(path), delete_access, all_sharing, 0, _winapi.OPEN_EXISTING, 0, 0)
    try:
        assert disk.read_whole(path) == b"held"
    finally:
        _winapi.CloseHandle(handle)


def test_the_mark_of_a_download(tmp_path, monkeypatch):
    """Elsewhere, the stream that holds it is a file of that name."""
    path = tmp_path / "d.xlsx"
    path.write_bytes(b"content")
    monkeypatch.setattr(disk, "sys", type("Windows", (), {"platform": "win32"}))
    disk.mark_as_downloaded(path)
    assert b"ZoneId=3" in (tmp_path / "d.xlsx:Zone.Identifier").read_bytes()
    assert path.read_bytes() == b"content"
