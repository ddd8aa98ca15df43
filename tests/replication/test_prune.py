import os
from dataclasses import replace

from replication.__main__ import main
from replication.run import compute
from replication.run.profiles import PROFILES
from replication.run.store import Store
from replication.run.studies import LAZEGA, missingness, simulation


def test_pruning_deletes_only_what_no_run_would_use(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("LPJMM_CACHE_DIR", str(tmp_path / "no lawyers"))
    monkeypatch.delenv("LPJMM_DATA_DIR", raising=False)
    tenth_mask = next(iter(missingness(replace(PROFILES["full"], masks=10)).values()))[-1]
    for profile, spec in [("full", simulation(1)), ("quick", simulation(2)), ("full", tenth_mask)]:
        Store(tmp_path, PROFILES[profile]).put(spec, {}, b"fit")
    Store(tmp_path, replace(PROFILES["full"], seed=7)).put(simulation(1), {}, b"fit")
    for name in ("notes.json", f"{LAZEGA.name}_{'0' * 16}.json", f".{'a' * 32}.partial"):
        (tmp_path / name).touch()
    wanted = set(tmp_path.iterdir())

    with monkeypatch.context() as earlier:
        earlier.setattr(compute, "code_version", lambda: "older")
        Store(tmp_path, PROFILES["full"]).put(simulation(1), {}, b"fit")
    Store(tmp_path, PROFILES["full"]).put(replace(simulation(1), groups=77), {}, b"")
    (tmp_path / f".{'b' * 32}.partial").touch()
    os.utime(tmp_path / f".{'b' * 32}.partial", (0, 0))

    assert main(["prune", "--cache", str(tmp_path)]) == 0
    assert set(tmp_path.iterdir()) == wanted
    assert "Deleted 4 old file(s)" in capsys.readouterr().out
