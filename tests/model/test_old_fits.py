from pathlib import Path

import lpjmm
from lpjmm._report.paper.methods import Methods


def test_a_fit_that_learned_its_scales_keeps_them_and_says_so(tmp_path):
    lpjmm.load(Path(__file__).parents[1] / "data" / "fit-v2.nc").save(tmp_path / "again.nc")
    fit = lpjmm.load(tmp_path / "again.nc")
    draws = fit.to_arviz().posterior
    assert (draws["within_sd"] / draws["between_sd"]).std() > 0.01
    assert "0.45 + Gamma(2, 5)" in Methods(fit._findings).paragraph
