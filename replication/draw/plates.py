"""Figure 1: the model as a directed graph with plates."""

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch, FancyBboxPatch

_NODES = {
    r"\omega": (0.4, 5.0),
    r"\mu_h": (0.4, 3.3),
    r"\kappa^2_h": (0.4, 2.1),
    "g_i": (2.8, 5.0),
    "z_i": (2.8, 2.7),
    r"\mathbf{x}": (6.0, 4.0),
    r"\beta": (4.5, 5.7),
    r"\sigma^2": (5.5, 5.7),
    r"\tau^2": (6.5, 5.7),
    r"\phi": (7.5, 5.7),
    r"y_{ij\ell}": (6.0, 1.6),
    r"a_\ell": (8.2, 2.6),
    r"b_\ell": (8.2, 1.6),
    r"\theta_\ell": (8.2, 0.6),
}
_PARENTS = {
    "g_i": [r"\omega"],
    "z_i": ["g_i", r"\mu_h", r"\kappa^2_h"],
    r"\mathbf{x}": ["z_i", r"\beta", r"\sigma^2", r"\tau^2", r"\phi"],
    r"y_{ij\ell}": ["z_i", r"\mathbf{x}", r"a_\ell", r"b_\ell", r"\theta_\ell"],
}
_OBSERVED = {r"\mathbf{x}", r"y_{ij\ell}"}
# label: left, bottom, width, height
_PLATES = {
    r"h = 1, \ldots, H": (-0.4, 1.2, 1.6, 2.7),
    r"i = 1, \ldots, N": (2.0, 1.8, 1.6, 3.8),
    r"i \neq j": (5.2, 0.7, 1.6, 1.5),
    r"\ell = 1, \ldots, L": (4.9, -0.3, 4.0, 3.5),
}


def draw_plates() -> Figure:
    figure, ax = plt.subplots(figsize=(7, 4.9), layout="constrained")
    for label, (left, bottom, width, height) in _PLATES.items():
        style = "round,pad=0,rounding_size=0.15"
        ax.add_patch(FancyBboxPatch((left, bottom), width, height, style, fill=False, ec="0.5"))
        ax.text(left + width - 0.1, bottom + 0.1, f"${label}$", ha="right", va="bottom", fontsize=9)
    circles = {}
    for name, centre in _NODES.items():
        fill = "0.82" if name in _OBSERVED else "white"
        circles[name] = ax.add_patch(Circle(centre, 0.38, fc=fill, ec="black"))
        ax.text(*centre, f"${name}$", ha="center", va="center", fontsize=13)
    for child, parents in _PARENTS.items():
        for parent in parents:
            arrow = FancyArrowPatch(
                _NODES[parent],
                _NODES[child],
                patchA=circles[parent],
                patchB=circles[child],
                arrowstyle="-|>",
                mutation_scale=12,
                color="black",
            )
            ax.add_patch(arrow)
    ax.set(xlim=(-0.6, 9.1), ylim=(-0.5, 6.3), aspect="equal")
    ax.set_axis_off()
    return figure
