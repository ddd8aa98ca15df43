"""The linear predictor of a tie. The search, tuning, summaries and simulator all use this one."""

from typing import Any

from lpjmm._base.types import Floats

# A coefficient, and the feature of each pair that it multiplies.
Product = tuple[Any, Any]


def predictor(a: Any, theta: Any, distance: Floats, *products: Product) -> Floats:
    """a + the sum of `products` - theta * distance. The arguments broadcast against each other."""
    for coefficient, feature in products:
        a = a + coefficient * feature
    return a - theta * distance
