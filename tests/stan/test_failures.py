"""What a failed chain says, with a script in place of Stan."""

import errno
import os

import pytest

import lpjmm
from lpjmm._stan.run import run_chain

SCRIPT = """#!/bin/sh
if [ "$1" = info ]; then printf 'stan_version_%s\\n' major=2 minor=39 patch=0; exit; fi
ulimit -c 0
"""


@pytest.fixture
def message(tmp_path):
    def run(last_line):
        stan = tmp_path / "stan"
        stan.write_text(SCRIPT + last_line)
        stan.chmod(0o755)
        with pytest.raises(lpjmm.StanError) as raised:
            run_chain(stan, {"n": 1}, {"x": 0.0}, tmp_path / "chain", seed=1, warmup=5, draws=5)
        return str(raised.value)

    return run


def no_space(*arguments):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


@pytest.mark.parametrize(
    ("ending", "words"),
    [
        ("echo Iteration 20; kill -KILL $$", ["signal 9 (SIGKILL)", "memory"]),
        ("kill -SEGV $$", ["signal 11 (SIGSEGV)", "crash"]),
        ("kill -TERM $$", ["signal 15 (SIGTERM)"]),
        ("echo Initialization failed.; exit 70", ["Stan stopped: Initialization failed."]),
        ("exit 0", ["run failed"]),
    ],
)
def test_the_cause_is_named(message, ending, words):
    text = message(ending)
    assert [word for word in words if word not in text] == []


@pytest.mark.parametrize("ending", ["exit 0", "exit 70"])
def test_output_lost_to_a_full_disk_is_named(message, monkeypatch, ending):
    monkeypatch.setattr(os, "fsync", no_space)
    assert "The disk is full" in message(ending)


def test_data_lost_to_a_full_disk_is_named(message, monkeypatch):
    monkeypatch.setattr("lpjmm._stan.run._write_json", no_space)
    assert "TMPDIR" in message("exit 0")
