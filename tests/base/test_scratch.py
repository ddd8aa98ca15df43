import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from lpjmm._base import scratch
from lpjmm._base.scratch import Scratch

OWNER = "from lpjmm._base.scratch import *; s = Scratch(); print(s.name, flush=True); input()"


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    monkeypatch.setattr(tempfile, "tempdir", None)


def test_a_folder_is_cleared_once_its_process_is_dead_and_only_on_its_machine(monkeypatch):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", OWNER], text=True, **pipes) as owner:
        theirs = Path(owner.stdout.readline().strip())
        (theirs / "draws.csv").touch()
        Scratch().cleanup()
        assert (theirs / "draws.csv").exists()
        owner.kill()
    with monkeypatch.context() as elsewhere:
        elsewhere.setattr(scratch.platform, "node", lambda: "another machine")
        Scratch().cleanup()
    assert (theirs / "draws.csv").exists()
    Scratch().cleanup()
    assert not theirs.exists()


def test_folders_in_use_and_lookalikes_are_left(tmp_path):
    for name in ("lpjmm-notes", "linked"):
        (tmp_path / name).mkdir()
    (tmp_path / "linked" / scratch._HOST).write_bytes(scratch._this_host())
    (tmp_path / "lpjmm-link").symlink_to(tmp_path / "linked")
    (tmp_path / "lpjmm-fit-1.nc").touch()
    before = set(tmp_path.rglob("*"))
    with Scratch() as first, Scratch() as second:
        assert Path(first).parent == tmp_path
        assert Path(first).is_dir()
        assert Path(second).is_dir()
    assert set(tmp_path.rglob("*")) == before
