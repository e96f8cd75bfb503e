import pytest

import auction
from bench.execution.journal import Journal


def test_a_journal_leaves_another_file_alone(tmp_path):
    (tmp_path / "notes").write_text("mine\n")
    for _ in range(2):  # a refusal must not keep the lock
        with pytest.raises(auction.InputError, match="not JSON"):
            Journal(tmp_path / "notes", "compare")
    assert (tmp_path / "notes").read_text() == "mine\n"


def test_a_journal_has_one_writer_at_a_time(tmp_path):
    with Journal(tmp_path / "new", "compare") as journal:
        journal.add({"key": "a"})
        with pytest.raises(auction.InputError, match="another run"):
            Journal(tmp_path / "new", "compare")
    with Journal(tmp_path / "new", "compare") as journal:
        assert list(journal.records) == ["a"]
