import doctest
import importlib
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

import lpjmm
from lpjmm._cli import main
from lpjmm._cli.commands import COMMANDS

ROOT = Path(__file__).parents[1]


@pytest.mark.slow
@pytest.mark.may_warn("Only one of the two", "associations leave out")
def test_the_tutorial_follows_the_readme_and_says_what_comes_out(compiled, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    readme, tutorial = (
        (ROOT / page).read_text(encoding="utf-8")
        for page in ("README.md", "docs/guide/tutorial.md")
    )
    short = ["--chains", "1", "--warmup", "40", "--draws", "20", "--thin", "1"]
    for words in map(str.split, re.findall("^lpjmm (.*)", readme, re.M)):
        assert main(words + short * (words[0] == "analyze")) == 0
    assert Path("results/report.html").exists()
    names = {}
    for code in re.findall(r"```python\n(.*?)```", tutorial, re.S):
        exec(code, names)
    age = names["again"].effects().xs("age", level="term")
    chances = age.loc["friendship", ["probability_from", "probability_to"]].tolist()
    assert chances == pytest.approx([0.32, 0.23], abs=0.015)
    assert age.loc["advice", "change_q2.5"] < 0 < age.loc["advice", "change_q97.5"]
    overall = names["overall"].loc[("friendship", "age"), ["probability_from", "probability_to"]]
    assert overall.tolist() == pytest.approx([0.32, 0.21], abs=0.005)
    assert names["fit"].structure() == "groups"
    assert lpjmm.ari(names["communities"], names["network"].node_data["team"]) == 1


@pytest.mark.slow
@pytest.mark.may_warn("NOT converged", "Pareto", "associations leave out")
@pytest.mark.usefixtures("unrendered")
def test_the_other_pages_examples_run(compiled, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    short = {"chains": 1, "warmup": 40, "draws": 100, "thin": 1}
    monkeypatch.setattr(lpjmm, "analyze", partial(lpjmm.analyze, **short))
    flags = [f"--{name}={value}" for name, value in short.items()]
    names = {"lpjmm": lpjmm}
    others = {*ROOT.glob("docs/guide/*.md"), *ROOT.glob("docs/reference/*.md")}
    others -= {ROOT / "docs/guide/tutorial.md"}
    for page in (ROOT / "docs/index.md", ROOT / "README.md", *sorted(others, reverse=True)):
        text = page.read_text(encoding="utf-8")
        for name, content in re.findall(r'```text title="(.+?)"\n(.*?)```', text, re.S):
            Path(name).write_text(content)
        for line in re.findall("^lpjmm (.*)", text * (page.name != "README.md"), re.M):
            if (words := line.split())[0] in COMMANDS:
                assert main(words + flags * (words[0] == "analyze")) == 0
        for line, printed in re.findall(r"^\$ lpjmm (.*?)\n(.*?)```", text, re.M | re.S):
            capsys.readouterr()
            main(line.split())
            assert "".join(capsys.readouterr()) == printed
        for code in re.findall(r"```python\n(.*?)```", text, re.S):
            exec(code, names)
    assert names["fit"].key_file.is_relative_to(tmp_path)


def test_the_manual_builds_with_every_link_and_docstring(tmp_path):
    command = [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path]
    subprocess.run(command, cwd=ROOT, check=True)
    assert "chance that two of its ties" in (tmp_path / "reference/functions.html").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    "module", ["_api.compare", "_network.network", "_model.priors", "_model.simulate"]
)
def test_docstring_examples(module):
    result = doctest.testmod(importlib.import_module(f"lpjmm.{module}"))
    assert result.attempted
    assert not result.failed


def test_the_reference_lists_everything_public():
    page = (ROOT / "docs/reference/api.md").read_text()
    names = [*lpjmm.__all__, *lpjmm.plot.__all__, *dir(lpjmm.Fit), *dir(lpjmm.Outcomes)]
    assert [name for name in names if not name.startswith("_") and name not in page] == []


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]:
        for link in re.findall(
            r'(?:\]\(|src=")(?!http)([^)#"]+)', page.read_text(encoding="utf-8")
        ):
            assert (page.parent / link).exists(), f"{page}: {link}"


def test_the_guide_to_stan_lists_every_file_that_knows_the_link():
    section = (ROOT / "docs/reference/stan.md").read_text().partition("### Changing the link")[2]
    listed = set(re.findall(r"`((?:stan|lpjmm|benchmarks|replication)/[^`]+)`", section))
    signs = re.compile(r"ndtri?\(|norm\.(log)?cdf|log_Phi\(|erfc|_lcdf|probit(::|_of)|Phi\(-t\)")
    files = [*ROOT.glob("lpjmm/**/*.py"), *ROOT.glob("stan/*/*.stan"), *ROOT.glob("stan/*/*.hpp")]
    knowing = {f.relative_to(ROOT).as_posix() for f in files if signs.search(f.read_text("utf-8"))}
    assert knowing - listed == {  # they use the normal distribution, but as no link
        "lpjmm/_sampler/moves/bridge.py",
        "lpjmm/_sampler/run/chain.py",
        "lpjmm/_summaries/meta_analysis.py",
        "lpjmm/_claims/sites/differences.py",
    }
    assert [name for name in listed if not (ROOT / name).is_file()] == []


@pytest.mark.parametrize("model", ["lpjmm", "snsm", "lpcm", "extended"])
def test_a_model_block_is_a_plain_list(model):
    text = (ROOT / "stan" / f"{model}.stan").read_text()
    (block,) = re.findall(r"^model \{\n(.*?)^\}", text, re.M | re.S)
    assert re.findall(r"\b(?:for|while) \(|#include|kernel", block) == []
