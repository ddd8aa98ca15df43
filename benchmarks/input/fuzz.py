"""python -m benchmarks.input.fuzz [runs] [seed]: any bytes give a network or an InputError."""

import argparse
import random
import re
import tempfile
import time
import traceback
import warnings
from collections import Counter
from pathlib import Path
from typing import Any

import lpjmm
from benchmarks.harness import OUTPUT
from lpjmm._readers.sources import FORMATS
from tests.readers.survey_sheets import LAYOUTS
from tests.readers.writers import WRITERS, sample

CASES = Path(__file__).parents[2] / "tests" / "data" / "cases"

_ODD = [*b'0 1 -1 1.5 1,5 1e999 99999999999 NA " , ; [ ] { } < > # % * : ! &#0; data:'.split()]
_ODD += [b"", b" ", b"\t", b"\n", b"\r", b"\0", b"\xff", b"9" * 5000, b"[" * 2000]
_ODD += [text.encode() for text in ("\u00b2", "\u0663", "\u2028", "\u0130", "\u00a0")]
_OPTIONS: list[dict[str, Any]] = [
    *({"format": name} for name in FORMATS),
    *({"directed": choice} for choice in (True, False)),
    *({"header": choice} for choice in (True, False)),
    *({"columns": {role: 3}} for role in ("source", "target", "layer", "value")),
    {"columns": {"source": 1, "target": [2, 3]}},
    {"threshold": 1},
    {"within": 1},
    {"answers": [2, 1]},
    {"questions": {"a": "3:5"}},
    {"missing": ["", 9]},
    {"impossible": 2},
    {"id_column": 1},
    {"attribute": "age"},
]


def originals() -> list[tuple[str, bytes]]:
    written = sample(["Zo\u00eb", "Ann Lee", "b", "c", "d", "e"], 5, True, 1)
    files = [(writer.file, writer.write(written)) for writer in WRITERS.values()]
    files += [
        (f"{name}.csv", write(1, 8 + 42 * (name == "classes")).data())
        for name, write in LAYOUTS.items()
    ]
    paths = [path for name in ("cases", "surveys", "r") for path in (CASES.parent / name).iterdir()]
    return files + [(path.name, path.read_bytes()) for path in sorted(paths)]


def damage(data: bytes, other: bytes, rng: random.Random) -> bytes:
    """Change some bytes, words or lines, perhaps for those of another file."""
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        unit = rng.choice([rb"(?s).", rb"\w+|\W", rb"\w+|\W", rb".*\n|.+"])
        parts, spare = re.findall(unit, data) or [b""], re.findall(unit, other) or [b""]
        start = rng.randrange(len(parts))
        end = start + rng.choice([0, 1, 1, 1, 2, 5, len(parts)])
        choices = [b"", rng.choice(_ODD), rng.choice(parts), rng.choice(spare), rng.randbytes(1)]
        data = b"".join([*parts[:start], rng.choice(choices), *parts[end:]])
    return data


def attempt(path: Path, options: dict[str, Any], as_nodes: bool) -> str:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", lpjmm.InputWarning)
            ties, nodes = (CASES / "ties.csv", path) if as_nodes else (path, None)
            str(lpjmm.read_network(ties, nodes, **options))
    except lpjmm.InputError:
        return "refused"
    except Exception as error:
        place = [f for f in traceback.extract_tb(error.__traceback__) if "lpjmm" in f.filename][-1]
        return f"{type(error).__name__} at {Path(place.filename).name}:{place.lineno}"
    return "read"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", type=int, nargs="?", default=50_000)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    arguments = parser.parse_args()
    rng, files, outcomes, slowest = random.Random(arguments.seed), originals(), Counter[str](), 0.0
    with tempfile.TemporaryDirectory() as folder:
        for run in range(arguments.runs):
            name, data = rng.choice(files)
            (path := Path(folder, name)).write_bytes(damage(data, rng.choice(files)[1], rng))
            chosen = rng.sample(_OPTIONS, rng.choice([0, 0, 1, 2]))
            options = {key: value for option in chosen for key, value in option.items()}
            start, as_nodes = time.process_time(), "people" in name or rng.random() < 0.05
            outcome = attempt(path, options, as_nodes)
            slowest = max(slowest, time.process_time() - start)
            if outcome not in {"read", "refused", *outcomes}:
                OUTPUT.mkdir(exist_ok=True)
                (kept := OUTPUT / f"fuzz-{run}-{name}").write_bytes(path.read_bytes())
                print(f"{outcome}: {kept}, {options}, as the node table: {as_nodes}", flush=True)
            outcomes[outcome] += 1
    print(f"{dict(outcomes)}; the slowest took {slowest:.2f} s")
    return bool(outcomes.keys() - {"read", "refused"})


if __name__ == "__main__":
    raise SystemExit(main())
