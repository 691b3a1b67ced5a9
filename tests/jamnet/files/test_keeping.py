"""Writing into a folder that may hold a user's files, or that another process may be using."""

import errno

import pytest

from jamnet import InputError
from jamnet.files.keeping import write_files
from jamnet.files.storage import locked


def write(folder, content, name="plot.png"):
    (path,) = write_files(folder, {name: content}, "report")
    assert path.read_bytes() == content
    return path.name


def test_only_an_unchanged_file_is_replaced(tmp_path):
    assert [write(tmp_path, content) for content in (b"1", b"2")] == ["plot.png"] * 2
    (tmp_path / "plot.png").write_bytes(b"mine")
    assert [write(tmp_path, content) for content in (b"3", b"4")] == ["plot-2.png"] * 2
    (tmp_path / "plot-2.png").write_bytes(b"mine too")
    assert write(tmp_path, b"5") == "plot-3.png"
    assert (tmp_path / "plot.png").read_bytes() == b"mine"


def test_a_file_that_is_already_right_needs_no_number(tmp_path):
    (tmp_path / "plot.png").write_bytes(b"1")
    assert write(tmp_path, b"1") == "plot.png"


@pytest.mark.parametrize(
    "make",
    [
        lambda folder: (folder / "README.txt").mkdir(),
        lambda folder: (folder / "README.txt").symlink_to("nowhere"),
        lambda folder: (folder / "readme.TXT").write_text("mine"),
    ],
)
def test_a_folder_a_link_or_a_name_in_another_case_stays(tmp_path, make):
    make(tmp_path)
    assert write(tmp_path, b"1", "README.txt") == "README-2.txt"


def test_a_lock_keeps_others_out_until_it_is_released(tmp_path):
    for _ in range(2):
        with (
            locked(tmp_path / ".lock", "first"),
            pytest.raises(InputError, match="second"),
            locked(tmp_path / ".lock", "second"),
        ):
            pass


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK, errno.ENOTSUP])
def test_a_file_system_without_locks_gives_a_notice(tmp_path, monkeypatch, caplog, code):
    def flock(*_):
        raise OSError(code, "no locks")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    with locked(tmp_path / ".lock", "busy"):
        assert "cannot be locked" in caplog.text
    assert not list(tmp_path.iterdir())
