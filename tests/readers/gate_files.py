"""Small studies, and their files as text."""

import numpy as np

PEOPLE = ["Ann", "Bo", "Cy", "Di", "Ed", "Flo", "Gus", "Hal", "Ida", "Jo", "Kim", "Lu"]


def choices(seed, count=3, people=PEOPLE):
    rng = np.random.default_rng(seed)
    others = {one: [other for other in people if other != one] for one in people}
    return [(one, str(other)) for one in people for other in rng.permutation(others[one])[:count]]


def text(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


def ties_of(network, layer=0):
    names = [*map(str, network.nodes)]
    return {(names[i], names[j]) for i, j in np.argwhere(network.adjacency[layer] == 1)}


def survey(rows):
    return text("name,friend1,friend2,friend3", rows)


def answers(seed, people=PEOPLE):
    return [[one, *(b for a, b in choices(seed, 3, people) if a == one)] for one in people]
