"""Compressed files, archives, files that expand, and files of other kinds."""

import bz2
import gzip
import io
import lzma
import pickle
import tarfile
import zipfile

import numpy as np
import openpyxl
import pytest

import lpjmm
from lpjmm._network.limits import MOST_NODES
from lpjmm._readers.content import unpacking

TIES = b"from,to\na,b\nb,a\nc,d\n"
ARCS = [[0, 0, 1], [0, 1, 0], [0, 2, 3]]


def zipped(members):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return stream.getvalue()


def tarred(data):
    stream, member = io.BytesIO(), tarfile.TarInfo("./folder/ties.csv")
    member.size = len(data)
    with tarfile.open(fileobj=stream, mode="w:bz2") as archive:
        archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def workbook(change=lambda sheet: sheet):
    book = openpyxl.Workbook()
    for line in TIES.decode().split():
        book.active.append(line.split(","))
    archive = zipfile.ZipFile(io.BytesIO(saved(book.save)))
    members = {name: archive.read(name) for name in archive.namelist()}
    members["xl/worksheets/sheet1.xml"] = change(members["xl/worksheets/sheet1.xml"])
    return zipped(members)


PACKS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "tar.bz2": tarred,
    "zip": lambda data: zipped({"a/t.csv": data, "README": "x", "__MACOSX/a/._t.csv": "x"}),
    "gz.zip": lambda data: zipped({"t.csv.gz": gzip.compress(data)}),
}


@pytest.mark.parametrize("pack", PACKS)
@pytest.mark.parametrize("content", [TIES, workbook()], ids=["text", "workbook"])
def test_packing_changes_nothing(read, pack, content):
    network = read(PACKS[pack](content), name=f"ties.{pack}")
    assert np.argwhere(network.adjacency).tolist() == ARCS


def test_an_archive_brings_its_node_table(read):
    bundle = zipped({"edges.csv": TIES, "nodes.csv": "id,age\nd,1\nc,2\nb,3\na,4\n"})
    assert read(bundle, None, "age", name="x.zip").nodes == tuple("dcba")


def test_a_member_is_chosen_by_its_path(tmp_path):
    (path := tmp_path / "x.zip").write_bytes(zipped({"one.csv": "1,2\n", "in/two.csv": TIES}))
    with pytest.raises(lpjmm.InputError, match=r"holds 'one.csv', 'in/two.csv'.*zip.one.csv"):
        lpjmm.read_network(path)
    assert np.argwhere(lpjmm.read_network(path / "in/two.csv").adjacency).tolist() == ARCS


@pytest.mark.may_warn("read as undirected")
def test_a_sparse_matrix_may_expand_further(read, monkeypatch):
    monkeypatch.setattr(unpacking, "_ALWAYS_ALLOWED", 1000)
    size = 501
    text = "0 1" + " 0" * (size - 2) + "\n" + ("0 " * size + "\n") * (size - 1)
    assert len(read(bz2.compress(text.encode())).nodes) == size


def padded(sheet):
    return sheet.replace(b"<sheetData>", b"<sheetData>" + b"<row/>" * 4_000_000)


REFUSED = {
    "expands to over": lambda: gzip.compress(b"1 2\n" * 6_000_000, 6),
    "100 times its size": lambda: zipped({"t.csv": b"1 2\n" * 6_000_000}),
    "save it as CSV": lambda: workbook(padded),
    "spans too many": lambda: workbook(lambda s: s.replace(b'r="B4"', b'r="XFD1000000"')),
    "not a readable workbook": lambda: workbook(lambda sheet: sheet[: sheet.index(b"</row>") + 20]),
    "too many nodes": lambda: "".join(f"{n} {n + 1}\n" for n in range(MOST_NODES)),
    "damaged": lambda: gzip.compress(TIES)[:-9],
    "too many times": lambda: gzip.compress(tarred(tarred(TIES))),
    "version 7.3": lambda: b"MATLAB 7.3 MAT-file",
    "NumPy file that cannot": lambda: saved(lambda stream: np.save(stream, np.array([{}]))),
    "pickle": lambda: pickle.dumps([1]),
    "other than a workbook": lambda: zipped({"mimetype": "x", "content.xml": "<a/>"}),
    "Graphviz": lambda: "digraph G {\n a -> b;\n}\n",
    "JSON": lambda: '{"people": [], "ties": []}',
    "GDF": lambda: "nodedef>name VARCHAR\na\n",
    "VNA": lambda: "*Node data\nID age\n",
    "web page": lambda: "\n<!DOCTYPE html>\n<html>",
    "Git LFS": lambda: "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 1\n",
}


@pytest.mark.slow
@pytest.mark.parametrize("message", REFUSED)
def test_refusals_name_the_cause(read, message):
    with pytest.raises(lpjmm.InputError, match=message):
        read(REFUSED[message]())
