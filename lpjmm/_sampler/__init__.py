"""From a network to posterior draws: starts, warm-up and chains."""
