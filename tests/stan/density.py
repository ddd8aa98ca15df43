from pathlib import Path

import cmdstanpy

from lpjmm._base.scratch import Scratch
from lpjmm._stan.quiet import quiet_cmdstanpy
from lpjmm._stan.run import _write_data


def log_density(executable, data, point):
    """The log density and its gradient on the unconstrained scale."""
    with quiet_cmdstanpy(), Scratch() as scratch:
        path = _write_data(data, Path(scratch))
        table = cmdstanpy.CmdStanModel(exe_file=executable).log_prob(point, path, sig_figs=17)
    row = table.to_numpy(dtype=float)[0]
    return float(row[0]), row[1:]
