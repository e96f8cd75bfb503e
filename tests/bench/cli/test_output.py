"""What reaches the terminal, and what happens when nothing can."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ESCAPES = "\x1b]title\x07\x9b2J\u202e"
DOUBTFUL = "ap,w,x,y,z\nhall,-50,-61,100,100\nlab,100,-55,-70,-64\n"


def run(arguments, folder, **streams):
    (folder / "net.csv").write_text("ap,x,y,z\nhall,4,1,3\nlab,2,0,5\n")
    command = f'"{sys.executable}" -m mmwave_auction.bench.cli {arguments}'
    return subprocess.run(command, shell=True, cwd=folder, stderr=subprocess.PIPE, text=True, **streams)


def test_a_doubt_stands_beside_the_proof_and_in_json(cli, tmp_path):
    (tmp_path / "net.csv").write_text(DOUBTFUL)
    for command in ("solve", "net.csv", "-o", "answer.json"), ("check", "net.csv", "answer.json"):
        assert re.search("optimal .* in doubt.*\nwarning .*--no-link 100", cli(*command).stdout)
        assert "--no-link 100" in json.loads(cli(*command, "--json").stdout)["warnings"][0]
    assert "doubt" not in cli("solve", "net.csv", "--no-link", "100").stdout


@pytest.mark.parametrize(
    "arguments",
    [
        "solve net.csv",
        "solve net.csv --columns absent",
        "solve net.csv --least 3",
        "solve net.csv --least 2 --most 2 --current answer.json",
        "check net.csv answer.json",
        "export net.csv -o out.json",
    ],
)
def test_no_control_character_of_a_file_is_printed(cli, tmp_path, arguments):
    (tmp_path / "net.csv").write_text(f"ap,w{ESCAPES},x,y,z\nhall{ESCAPES},4,1,3,7\nlab,2,0,5,9\n")
    (tmp_path / "answer.json").write_text("[1, 0, 1, 0]")
    result = cli(*arguments.split())
    printed = result.stdout + result.stderr
    assert "\\x1b" in printed
    assert printed.replace("\n", "").isprintable()


@pytest.mark.parametrize(
    ("ending", "cause"),
    [("> /dev/full", "No space left"), ("--json > /dev/full", "No space left"), (">&-", "")],
)
def test_a_full_or_closed_output_is_one_message(tmp_path, ending, cause):
    if "full" in ending and not Path("/dev/full").exists():
        pytest.skip("there is no /dev/full")
    result = run(f"export net.csv -o out.json {ending}", tmp_path)
    assert (result.returncode, (tmp_path / "out.json").exists()) == (2, True)
    assert result.stderr.splitlines()[-1].startswith(f"error: cannot write to standard output: {cause}")
    assert "Traceback" not in result.stderr


def test_a_reader_that_has_left_draws_no_message(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    result = run("export net.csv -o out.json", tmp_path, stdout=writer)
    os.close(writer)
    assert (result.returncode, result.stderr) == (2, "")


def test_a_closed_error_stream_keeps_the_exit_code(tmp_path):
    assert run("solve absent.csv 2>&-", tmp_path).returncode == 2


@pytest.mark.slow
def test_only_the_first_run_says_that_it_compiles(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    told = [
        run("solve net.csv", tmp_path, stdout=subprocess.PIPE).stderr.count("compiling") for _ in range(2)
    ]
    assert told == [1, 0]
