import subprocess

import pytest


@pytest.mark.parametrize(
    "word", ["method=optimize", "metric=dense_e", "num_threads=2", "pathfinder"]
)
def test_the_launcher_refuses_what_it_lacks(compiled, word):
    if b"lpjmm launcher" not in compiled["lpcm"].read_bytes():
        pytest.skip("an installed CmdStan is in use")
    result = subprocess.run(
        [compiled["lpcm"], "method=sample", word], capture_output=True, text=True
    )
    assert result.returncode != 0
    assert f"does not implement '{word}'" in result.stderr
