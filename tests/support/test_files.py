"""A file is written whole or not at all."""

import errno
import os
from pathlib import Path

import pytest

import lifecast as lc
from lifecast.errors import InputError
from lifecast.support.files import replacing


def test_an_interrupted_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")

    def interrupt():
        with replacing(path) as draft:
            draft.write_text("half")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupt()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("kept.txt", "old")]


@pytest.mark.skipif(os.name == "nt", reason="Windows lets only some users make links")
def test_a_link_stays_a_link(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    with replacing(tmp_path / "link") as draft:
        draft.write_text("new")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "new"


@pytest.mark.parametrize(("name", "message"), [("", "is a folder"), ("no/file", "does not exist")])
def test_a_path_that_cannot_hold_a_file_is_refused(tmp_path, name, message):
    with pytest.raises(lc.InputError, match=message), replacing(tmp_path / name):
        pass


def test_a_name_that_is_too_long_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be written"), replacing(tmp_path / ("x" * 5000)) as draft:
        draft.write_text("new")


def test_a_read_only_file_system_is_refused(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    for name in ("open", "unlink"):
        monkeypatch.setattr(Path, name, refuse)
    with pytest.raises(InputError, match="Read-only"), replacing(tmp_path / "a") as draft:
        draft.write_text("new")
