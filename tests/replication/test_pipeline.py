import ast
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from distributed import LocalCluster

import lpjmm
from lpjmm._sampler.run import chain
from lpjmm._sampler.start.search import unfold
from replication.__main__ import main
from replication.judge.scoring import Number, score
from replication.pipeline import OUTPUTS, WHOLE_RUN
from replication.run import compute, runner
from replication.run.profiles import PROFILES
from replication.run.store import Store
from replication.run.studies import Spec, missingness, simulation
from replication.write import formats, report

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("compiled")]
LAWYERS = (
    "table-12",
    "table-13",
    "table-lawyers",
    "figure-10",
    "figure-11",
    "figure-12",
    "figure-15",
)


def replicate(folder, *words, profile="tiny"):
    places = ["--cache", str(folder / "cache"), "--output", str(folder / "output")]
    return main([*words, "--profile", profile, *places])


def hastily(folder, *words):
    """In this process, and from rough starts, whose search would take most of the time."""
    with (
        patch.object(runner, "_local_pool", lambda _: ThreadPoolExecutor(1)),
        patch.object(chain, "find_start", lambda objective, rng, _: unfold(objective, rng)),
    ):
        return replicate(folder, *words)


@pytest.fixture(scope="module")
def whole_run(compiled, tmp_path_factory):
    folder = tmp_path_factory.mktemp("replication")
    assert hastily(folder, "all") == 0
    return folder


@pytest.mark.parametrize(
    "name",
    sorted(
        {
            *WHOLE_RUN,
            *(f"table-{n + 1}" for n in range(14)),
            *(f"figure-{n + 1}" for n in range(18)),
        }
    ),
)
def test_every_output_is_made(whole_run, name, request):
    if name.startswith(LAWYERS):
        request.getfixturevalue("public_data")
    for suffix in ("png", "pdf") if "figure" in name else ("csv", "md", "tex"):
        content = (whole_run / "output" / f"{name}.{suffix}").read_bytes()
        assert len(content) > 5000 if "figure" in name else b"SMOKE RUN" in content


def test_statistics_of_the_data_match_the_paper(whole_run):
    numbers = pd.read_csv(whole_run / "output" / "scorecard.csv").query("model == 'data'")
    assert len(numbers) >= 30
    assert (numbers["ours"] - numbers["paper"]).abs().max() <= 0.0001


def test_a_smoke_run_is_labelled_and_cannot_be_published(whole_run, tmp_path):
    assert "SMOKE RUN" in (whole_run / "output" / "report.md").read_text()[:200]
    with pytest.raises(lpjmm.InputError, match="full profile"):
        report.publish(whole_run / "output", tmp_path)


def test_repeated_and_fitted_numbers_are_not_counted(whole_run):
    reasons = pd.read_csv(whole_run / "output" / "scorecard.csv")["not counted"].value_counts()
    repeats = {"repeats Table 1": 3, "repeats Table 2": 6, "repeats Table 8": 3}
    assert reasons.to_dict() == repeats | {"used to find the layer": 9}
    assert "25 of LPJMM's 30" in (whole_run / "output" / "report.md").read_text()


def test_publishing_copies_the_pages_and_puts_the_findings_in_the_readme(whole_run, tmp_path):
    output = shutil.copytree(whole_run / "output", tmp_path / "output")
    (output / "run.json").write_text('{"profile": "full", "complete": true}')
    readme = tmp_path / "README.md"
    readme.write_text("Before\n<!-- findings -->\n- Old\n<!-- end of findings -->\nAfter\n")
    page = report.publish(output, tmp_path / "docs", readme)
    assert "Figure 6" in report.findings_in(readme.read_text())
    assert readme.read_text().endswith(
        f"{report.findings_in(page.read_text())}<!-- end of findings -->\nAfter\n"
    )
    for published in page.parent.glob("*.md"):
        for link in re.findall(r"\]\((?!http|#)(.+?)\)", published.read_text()):
            assert (page.parent / link).exists()


def test_the_readme_has_the_published_findings():
    pages = (compute.ROOT / name for name in ("README.md", "docs/replication/README.md"))
    readme, published = (report.findings_in(page.read_text(encoding="utf-8")) for page in pages)
    assert readme == published


def test_a_rerun_fits_only_what_is_unfinished(whole_run, capsys):
    store = Store(whole_run / "cache", PROFILES["tiny"])
    (whole_run / "cache" / f"{store.key(simulation(2, 'lpcm'))}.json").unlink()
    before = (whole_run / "output" / "table-3.csv").read_text()
    assert hastily(whole_run, "table-3") == 0
    assert "4 stored or cached, 1 to run" in capsys.readouterr().out
    assert (whole_run / "output" / "table-3.csv").read_text() == before


def test_without_the_lawyers_their_outputs_are_not_run(whole_run, monkeypatch, tmp_path):
    monkeypatch.delenv("LPJMM_DATA_DIR", raising=False)
    monkeypatch.setattr("lpjmm._network.lazega.cache_dir", lambda: tmp_path)
    (tmp_path / "cache").symlink_to(whole_run / "cache")
    assert replicate(tmp_path, "table-9", "table-12", "table-13") == 0
    for name in ("table-12", "table-13"):
        assert re.search(
            "not run.*LPJMM_DATA_DIR", (tmp_path / "output" / f"{name}.md").read_text()
        )
    assert (tmp_path / "output" / "table-9.csv").exists()


def test_table_9_is_one_fit_and_agrees_with_the_paper(tmp_path):
    assert replicate(tmp_path, "table-9", profile="full") == 0
    assert len(list((tmp_path / "cache").glob("*.json"))) == 1
    assert set(pd.read_csv(tmp_path / "output" / "table-9.csv")["verdict"]) == {"agrees"}


def test_one_failed_fit_loses_no_other(tmp_path):
    store, bad = Store(tmp_path, PROFILES["tiny"]), Spec("simulation1", groups=500)
    failures = runner.run_fits([bad, simulation(1)], store, workers=1)
    assert list(failures) == [bad]
    assert store.has(simulation(1))


def test_a_failure_fails_the_command_at_the_end(tmp_path, monkeypatch):
    monkeypatch.setattr("replication.pipeline.run_fits", lambda *_: {simulation(4): "it broke"})
    assert replicate(tmp_path, "table-9", "figure-1") == 1
    assert "it broke" in (tmp_path / "output" / "table-9.md").read_text()
    assert (tmp_path / "output" / "figure-1.png").exists()


def test_the_papers_tables_are_written_first_and_before_later_fits(tmp_path, capsys):
    assert replicate(tmp_path, "table-9-once", "table-9", "--workers", "1") == 0
    printed = capsys.readouterr().out
    stages = ("simulation4_lpjmm\n", "Wrote table-9.", "| a[layer1] |", "=False\n", "table-9-once.")
    places = [printed.index(stage) for stage in stages]
    assert places == sorted(places)


def test_the_verdicts_alone_need_no_further_fit_and_are_the_reports(whole_run, capsys):
    assert hastily(whole_run, "verdicts") == 0
    printed = capsys.readouterr().out
    assert " 0 to run" in printed and "verdicts are those of the published report" in printed
    for claim, verdict in pd.read_csv(whole_run / "output" / "verdicts.csv").to_numpy():
        assert f"| {claim} | {verdict} |" in printed


def test_analyze_is_fitted_only_on_request(whole_run, public_data):
    assert not list((whole_run / "cache").glob("*analyze*"))
    assert hastily(whole_run, "table-analyze") == 0
    assert pd.read_csv(whole_run / "output" / "table-analyze.csv")["analyze"].count() == 6


def test_a_cluster_gives_the_same_table(tmp_path):
    local = tmp_path / "local"
    assert replicate(local, "table-9") == 0
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        assert replicate(tmp_path, "table-9", "--scheduler", cluster.scheduler_address) == 0
    here, there = ((f / "output" / "table-9.csv").read_text() for f in (local, tmp_path))
    assert here == there


def test_the_key_follows_data_settings_and_code(monkeypatch):
    spec, full = simulation(1), PROFILES["full"]
    profiles = (full, replace(full, sampler={"draws": 10}), replace(full, seed=2))
    keys = [compute.cache_key(spec, profile) for profile in profiles]
    monkeypatch.setattr(compute, "code_version", lambda: "other")
    keys.append(compute.cache_key(spec, full))
    monkeypatch.setattr(Spec, "network", lambda _: lpjmm.datasets.simulation(2))
    assert len({*keys, compute.cache_key(spec, full)}) == 5


def test_models_share_masks_and_never_see_the_truth():
    lpjmm_spec, lpcm_spec, *_ = (specs[4] for specs in missingness(PROFILES["full"]).values())
    assert lpjmm_spec.network().adjacency.tobytes() == lpcm_spec.network().adjacency.tobytes()
    assert lpjmm_spec.network().truth is None
    assert len(OUTPUTS["figure-6"].fits(PROFILES["full"])) == ((5 + 4) * 5 + 2) * 7


@pytest.mark.parametrize(("value", "verdict"), [(5.09, "agrees"), (5.10, "differs")])
def test_a_mean_may_miss_by_15_percent_of_the_interval(value, verdict):
    table = score("table-9", [Number("a[layer1]", "mean", "mean", "LPJMM", value)])
    assert table["verdict"].item() == verdict


def test_text_stays_text():
    table = pd.DataFrame({"a_b": ["<b>|$x$ & 5%"]})
    assert r"\<b\>\|\$x\$ \& 5%" in formats.markdown(table)
    assert r"\textless{}b\textgreater{}\textbar{}\$x\$ \& 5\%" in formats.latex(table, "")


def test_the_replication_uses_only_the_public_interface():
    for file in Path(compute.__file__).parents[1].rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("lpjmm._"):
                assert node.module == "lpjmm._base.machine"  # counts cores, and touches no result
