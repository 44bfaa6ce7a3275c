import csv
import os

import numpy as np
import pytest

from vscopf._support.errors import OutputError
from vscopf._support.files import refuse_input, write_csv, write_whole

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, pipes and permission bits")


def test_text_is_utf8_and_nothing_else_is_left(tmp_path):
    write_whole(tmp_path / "a", b"old")
    write_whole(tmp_path / "a", "σ\n")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == ["σ\n".encode()]


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_whole(tmp_path / "a", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(OutputError, match="No space left"):
        write_whole(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["absent/a", ".", "a\0b"])
def test_bad_paths(tmp_path, name):
    with pytest.raises(OutputError, match="cannot write"):
        write_whole(tmp_path / name, "")


@posix
def test_permissions_are_normal_or_kept(tmp_path):
    (tmp_path / "plain").touch()
    write_whole(tmp_path / "a", "")
    assert (tmp_path / "a").stat().st_mode == (tmp_path / "plain").stat().st_mode
    (tmp_path / "a").chmod(0o600)
    write_whole(tmp_path / "a", "")
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o600


@posix
def test_links_and_pipes_are_written_through(tmp_path):
    (tmp_path / "link").symlink_to("a")
    write_whole(tmp_path / "link", "new")
    assert (tmp_path / "a").read_text() == "new"
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        write_whole(tmp_path / "pipe", "sent")
        assert pipe.read() == "sent"


@posix
def test_the_input_is_known_under_any_name(tmp_path):
    source = tmp_path / "a"
    source.touch()
    (tmp_path / "soft").symlink_to(source)
    (tmp_path / "hard").hardlink_to(source)
    for name in ("a", "soft", "hard"):
        with pytest.raises(OutputError, match="read from"):
            refuse_input(tmp_path / name, source)
    refuse_input(tmp_path / "new", source)
    refuse_input(source, None)


def test_csv_keeps_names_as_text_and_numbers_exact(tmp_path):
    names = ["=1+1", " @x", "-2", 'a,"b"\nc']
    write_csv(tmp_path / "a.csv", {"name": names, "x": np.array([-0.1, 1 / 3, np.nan, 2])})
    with (tmp_path / "a.csv").open(newline="") as file:
        assert list(csv.reader(file)) == [
            ["name", "x"],
            ["'=1+1", "-0.1"],
            ["' @x", repr(1 / 3)],
            ["'-2", ""],
            [names[3], "2.0"],
        ]


def test_csv_columns_must_be_equally_long(tmp_path):
    with pytest.raises(OutputError, match="differ in length"):
        write_csv(tmp_path / "a.csv", {"a": [1], "b": []})
