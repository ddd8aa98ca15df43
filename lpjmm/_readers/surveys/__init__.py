"""Survey sheets: who answered each row, and which columns hold their ties. Start with plan.py."""
