"""What is said of a network. Each family has its estimates, checks and sentences in one module."""
