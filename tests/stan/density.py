from pathlib import Path

import cmdstanpy

from lpjmm._base.scratch import Scratch
from lpjmm._stan.quiet import quiet_cmdstanpy
from lpjmm._stan.run import _write_data, run_chain


def log_density(executable, data, point):
    """The log density and its gradient on the unconstrained scale."""
    with quiet_cmdstanpy(), Scratch() as scratch:
        path = _write_data(data, Path(scratch))
        table = cmdstanpy.CmdStanModel(exe_file=executable).log_prob(point, path, sig_figs=17)
    row = table.to_numpy(dtype=float)[0]
    return float(row[0]), row[1:]


def output_at(executable, data, point, folder):
    still = {"warmup": 0, "draws": 1, "step_size": 1e-12, "max_depth": 1, "digits": 14}
    return run_chain(executable, data | {"use_kernel": 0}, point, folder, seed=1, **still).draws
