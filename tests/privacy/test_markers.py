"""Every unnamed cell and every id holds a marker, which no byte of what is written may hold."""

import base64
import io
import re
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import h5py
import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text

import lpjmm
from lpjmm._cli import main
from lpjmm._export import contents, storage
from lpjmm._sampler.run import chain, checkpoint

pytestmark = pytest.mark.slow

# Long enough never to turn up by chance in a compressed picture.
COLUMN, NUMBER, ID, NAMED = "qzcolumn", "739184562", "qzperson", "qzchosen"
PRIVATE = {COLUMN, NUMBER}
INPUT = ["ties.csv", "--nodes", "people.csv", "--attribute", "age", "--describe", "club"]
SHORT = {"chains": 1, "warmup": 40, "draws": 20, "thin": 1, "seed": 1}
FLAGS = [f"--{name}={value}" for name, value in SHORT.items()]


def unpacked(content):
    """The bytes, and all that is compressed or encoded in them."""
    yield content
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            yield from map(archive.read, archive.namelist())
    if content.startswith(b"\x89HDF"):
        with h5py.File(io.BytesIO(content)) as file:
            file.visit((names := []).append)
            for data in (file[name] for name in names if isinstance(file[name], h5py.Dataset)):
                yield repr(np.asarray(data[()]).tolist()).encode()
    yield from map(base64.b64decode, re.findall(rb"base64,([\w+/=]+)", content))
    for stream in re.findall(rb"stream\r?\n(.*?)endstream", content, re.S):
        with suppress(zlib.error):
            yield zlib.decompressobj().decompress(stream).replace(b"\0", b"")


@pytest.fixture(autouse=True)
def desk(compiled, tmp_path, monkeypatch):
    """The input, and a function that gives the markers in the files of `out`, in the checkpoints
    and Stan's files as they were written, and in any text that was drawn."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("platformdirs.user_data_path", lambda name: tmp_path / "data")
    Path("out").mkdir()
    drawn = lpjmm.simulate(18, groups=2, kappa2=0.05, a=2.5, b=0, seed=2)
    ids, groups = [f"{ID}{n:02}" for n in range(18)], drawn.truth.groups
    ties = [(ids[i], ids[j], 1) for i, j in np.argwhere(np.triu(drawn.adjacency[0]) == 1)]
    ties[0] = (*ties[0][:2], "NA")
    pd.DataFrame(ties, columns=["source", "target", "value"]).to_csv("ties.csv", index=False)
    people = {
        "id": ids,
        "age": [None, *np.random.default_rng(1).integers(20, 60, 17)],
        "club": [f"{NAMED} {n % 3}" for n in range(18)],
        f"{COLUMN} title": [f"{COLUMN} {group}" for group in groups],  # the verdict's favourite
        "comment": [f'{COLUMN} isn\'t "{ids[n - 1]}"' for n in range(18)],
        "income": groups + int(NUMBER) * 10,
        "score": [f"{COLUMN}'s", *range(17)],  # a note quotes this cell
    }
    pd.DataFrame(people).to_csv("people.csv", index=False)

    seen = SimpleNamespace(checkpoints=[], stan=[], texts=[])
    write, run, set_text = checkpoint.write_whole, chain.run_chain, Text.set_text

    def run_chain(executable, data, start, folder, **options):
        result = run(executable, data, start, folder, **options)
        seen.stan += [path.read_bytes() for path in folder.glob("*.json")]
        return result

    monkeypatch.setattr(chain, "run_chain", run_chain)
    monkeypatch.setattr(checkpoint, "cache_dir", lambda: tmp_path)
    monkeypatch.setattr(checkpoint, "_WORTH_KEEPING_SECONDS", 0)
    monkeypatch.setattr(
        checkpoint, "write_whole", lambda *job: seen.checkpoints.append(job[1]) or write(*job)
    )
    monkeypatch.setattr(
        Text, "set_text", lambda one, text: seen.texts.append(str(text)) or set_text(one, text)
    )

    def markers():
        assert seen.texts and seen.checkpoints and seen.stan
        files = [path.read_bytes() for path in Path("out").rglob("*") if path.is_file()]
        parts = [part for file in files + seen.checkpoints + seen.stan for part in unpacked(file)]
        text = b"\n".join(parts).decode("latin-1").lower() + "\n".join(seen.texts)
        text = re.sub(r"\.\d+|(?<=\d),(?=\d{3})", "", text)  # decimals may hold any digits
        return {marker for marker in (COLUMN, NUMBER, ID, NAMED) if marker in text}

    return markers


def read():
    return lpjmm.read_network("ties.csv", "people.csv", "age")


@pytest.mark.may_warn("read as undirected")
def test_analyze_from_files_under_pseudonyms_and_a_report_of_that(desk, capsys):
    words = ["analyze", *INPUT, *FLAGS, "--pseudonyms", "--out", "out", "--figures", "pdf,svg"]
    assert main(words) == 0
    printed = capsys.readouterr().out
    assert re.search("leave out .*'income'.* --describe", printed)
    assert str(Path("out-key.csv").resolve()) in printed
    page = Path("out/report.html").read_text("utf-8")
    assert "discloses a pseudonym, its ties and its values of age and club. It leaves out 4" in page
    key = pd.read_csv("out-key.csv", index_col="pseudonym")["id"]
    written = pd.read_csv("out/communities.csv")["node"].map(key)
    assert sorted(written) == sorted(read().nodes) != written.tolist()

    assert main(["report", "out/fit.nc", "--out", "out/again.html", "--describe", "all"]) == 0
    again = Path("out/again.html").read_text("utf-8")
    without_files = re.sub(
        '<a href="#folder">Files</a> |<h2 id="folder">.*?</table></div>', "", page, flags=re.S
    )
    before_details = (
        text.partition('<h2 id="details">')[0].strip() for text in (again, without_files)
    )
    assert len(set(before_details)) == 1
    assert desk() == {NAMED}


def test_fit_from_files(desk):
    assert main(["fit", *INPUT, *FLAGS, "--groups", "2", "--out", "out"]) == 0
    assert desk() == {NAMED, ID}


@pytest.mark.parametrize(("function", "pseudonyms"), [(lpjmm.analyze, False), (lpjmm.fit, True)])
@pytest.mark.may_warn("NOT converged", "read as undirected")
def test_from_python(desk, function, pseudonyms):
    fit = function(read(), describe=["club"], pseudonyms=pseudonyms, progress=False, **SHORT)
    assert f"{COLUMN} title" in fit.profile()  # which fills the fit's caches
    assert COLUMN in fit._repr_html_()
    fit.save("out/fit.nc")
    fit.report("out/report.html")
    fit.table("out/table.docx")
    Path("out/methods.txt").write_text(fit.methods(), "utf-8")
    for plot in (lpjmm.plot.network, lpjmm.plot.heatmap, lpjmm.plot.similarity):
        plot(fit).savefig(f"out/{plot.__name__}.svg")
    assert desk() == {NAMED, *[ID] * (not pseudonyms)}
    assert len(fit.associations([f"{COLUMN} title"]))
    assert COLUMN in fit._repr_html_()


@pytest.mark.may_warn("NOT converged", "files leave out", "read as undirected")
def test_a_fit_that_was_saved_with_all_its_columns(desk, monkeypatch):
    fit = lpjmm.analyze(read(), progress=False, **SHORT)
    about, groups = contents.pack(
        fit._findings.posterior, fit.settings, 1, fit.versions, fit._findings.disclosure, None
    )
    with monkeypatch.context() as earlier:
        earlier.setattr(storage, "FORMAT_VERSION", 5)
        old = storage.encode(re.sub(r', "disclosure": \{.*?\}', "", about), groups)
    Path("old.nc").write_bytes(old)
    assert main(["report", "old.nc", "--out", "out"]) == 0
    lpjmm.load("old.nc").save("out/again.nc")
    assert desk() == {ID}
    lpjmm.load("old.nc").save("out/whole.nc", "all")  # and the search does find what is there
    assert desk() == {ID, NAMED, *PRIVATE}
