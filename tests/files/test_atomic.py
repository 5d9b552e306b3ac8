import errno
import os
import re
import stat
from itertools import count
from pathlib import Path

import pytest

from halfwave._files.atomic import ChangedFiles, check_writable, write_all, writing
from halfwave._model.notices import HalfwaveError
from support.cli import snapshot

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links, permissions or limits")

OLD = {Path("a.sch"): b"one\n", Path("a.json"): b"two\n"}
NEW = {Path("a.sch"): b"ONE\n", Path("new/deep/a.png"): b"THREE", Path("a.json"): b"TWO\n"}


@pytest.fixture(autouse=True)
def before(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_all(OLD)
    return snapshot(Path())


def test_own_files_are_replaced_and_nothing_else_is_left():
    assert write_all(NEW) == list(NEW)
    files = {path: data for path, data in snapshot(Path()).items() if data and path.name != ".a.halfwave"}
    assert files == NEW


def test_changed_and_foreign_files_are_named_and_kept_until_forced():
    Path("a.sch").write_bytes(b"tuned by hand")
    Path("b.sch").write_bytes(b"never ours")
    files, state = NEW | {Path("b.sch"): b"new"}, snapshot(Path())
    for attempt in (write_all, check_writable):
        with pytest.raises(ChangedFiles, match="--force") as refused:
            attempt(files)
        assert refused.value.paths == (Path("a.sch"), Path("b.sch"))
        assert snapshot(Path()) == state
    write_all(files, force=True)
    assert Path("a.sch").read_bytes() == b"ONE\n"


def test_record_survives_moving_the_folder_and_changing_line_endings():
    write_all({Path("here/a.sch"): b"one\ntwo\n"})
    Path("here").rename("there")
    Path("there/a.sch").write_bytes(b"one\r\ntwo\r\n")
    write_all({Path("there/a.sch"): b"new"})
    assert Path("there/a.sch").read_bytes() == b"new"


@pytest.mark.parametrize("record", [b"", b"[1]", b'{"a.sch": []}', b"\xff\xfe"])
def test_without_a_usable_record_only_identical_files_are_replaced(record):
    Path(".a.halfwave").write_bytes(record)
    with pytest.raises(ChangedFiles):
        write_all(NEW)
    write_all(OLD)
    write_all(NEW)


def test_edited_file_is_replaced_but_stays_the_users():
    table = Path("fp-lib-table")
    table.write_bytes(b"theirs")
    write_all({table: b"theirs and ours"}, edits=[table])
    with pytest.raises(ChangedFiles):
        write_all({table: b"ours"})


def test_a_copy_of_the_users_work_gives_way_only_to_a_later_copy_of_the_same_file():
    copy = Path("a.sch")
    for content in (b"tuned by hand", b"tuned again"):
        write_all({copy: content}, copies={copy: Path("mine.sch")})
    for origins in ({}, {copy: Path("other.sch")}):
        with pytest.raises(ChangedFiles):
            write_all({copy: b"ours"}, copies=origins)
    copy.write_bytes(b"tuned here too")
    with pytest.raises(ChangedFiles):
        write_all({copy: b"tuned once more"}, copies={copy: Path("mine.sch")})


@pytest.mark.parametrize("in_the_block", [False, True])
def test_an_undo_that_fails_says_so_and_its_advice_brings_the_old_files_back(before, monkeypatch, in_the_block):
    real = os.replace

    def replace(source, target):
        if source.suffix == ".old" or (target.name == "a.json" and not in_the_block):
            raise OSError(errno.EIO, "Input/output error")
        real(source, target)

    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", replace)
        with pytest.raises(HalfwaveError, match="Not all files could be put back") as failed, writing(NEW):
            raise HalfwaveError("The editor refused. Nothing was changed.")
    message = str(failed.value)
    assert message.startswith("The editor refused." if in_the_block else "Cannot write a.json")
    assert "Nothing was" not in message and Path("a.sch").read_bytes() == b"ONE\n"
    for backup, name in re.findall(r"rename (\S+) to (\S+)[,.]", message):
        os.replace(backup, name)
    assert snapshot(Path()) == before


def test_failure_inside_the_block_puts_everything_back(before):
    with pytest.raises(ConnectionError), writing(NEW):
        assert Path("a.sch").read_bytes() == b"ONE\n"
        raise ConnectionError
    assert snapshot(Path()) == before


@pytest.mark.parametrize("links", [True, False])
@pytest.mark.parametrize("trouble", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space left on device")])
def test_trouble_after_any_step_leaves_all_as_it_was(before, monkeypatch, trouble, links):
    def no_links(*paths):
        raise OSError(errno.EPERM, "Operation not permitted")

    def failing(real, calls, fatal):
        def call(*arguments):
            real(*arguments)
            if next(calls) == fatal:
                raise trouble

        return call

    for fatal in count():
        calls = count()
        with monkeypatch.context() as patch:
            for name in ("fsync", "replace"):
                patch.setattr(os, name, failing(getattr(os, name), calls, fatal))
            if not links:
                patch.setattr(os, "link", no_links)
            try:
                write_all(NEW)
                break
            except (KeyboardInterrupt, HalfwaveError):
                assert snapshot(Path()) == before
    assert fatal >= 2 * len(NEW)


@posix
def test_disk_that_really_refuses_the_data_leaves_all_as_it_was(before):
    import resource

    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4096, limits[1]))
    try:
        with pytest.raises(HalfwaveError, match=r"Cannot write a\.s2p"):
            write_all(NEW | {Path("a.s2p"): bytes(10_000)})
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert snapshot(Path()) == before


@posix
def test_read_only_folder_is_refused_early_and_late(before):
    user = os.geteuid()
    Path().chmod(0o555)
    os.seteuid(user or 65534)  # root may write anywhere
    try:
        for attempt in (check_writable, write_all):
            with pytest.raises(HalfwaveError, match=r"read-only|permission denied"):
                attempt(OLD)
    finally:
        os.seteuid(user)
        Path().chmod(0o755)
    assert snapshot(Path()) == before


@posix
def test_link_never_leads_out_of_the_folder():
    Path("out").mkdir()
    Path("out/a.sch").symlink_to("../a.sch")
    with pytest.raises(ChangedFiles):
        write_all({Path("out/a.sch"): b"new"})
    write_all({Path("out/a.sch"): b"new"}, force=True)
    assert Path("a.sch").read_bytes() == b"one\n"


def test_write_protected_file_needs_force(before):
    Path("a.sch").chmod(0o444)
    with pytest.raises(HalfwaveError, match="write-protected"):
        write_all(NEW)
    with pytest.raises(ConnectionError), writing(NEW, force=True):
        raise ConnectionError
    assert snapshot(Path()) == before and not Path("a.sch").stat().st_mode & stat.S_IWUSR
    write_all(OLD | {Path("a.sch"): b"forced"}, force=True)
    assert Path("a.sch").read_bytes() == b"forced" and snapshot(Path()).keys() == before.keys()


@pytest.mark.skipif(os.name != "nt", reason="only Windows keeps an open file from being replaced")
def test_file_that_another_program_holds_open_leaves_all_as_it_was(before):
    with Path("a.json").open("rb"), pytest.raises(HalfwaveError, match=r"Cannot write a\.json"):
        write_all(NEW)
    assert snapshot(Path()) == before


@pytest.mark.parametrize(("path", "cause"), [("folder", "a folder"), ("a.sch/b.sch", "is a file")])
def test_not_even_force_replaces_a_folder_or_a_file_with_the_other(path, cause):
    Path("folder").mkdir()
    with pytest.raises(HalfwaveError, match=cause):
        write_all({Path(path): b""}, force=True)
