"""What the ties show by themselves, with no fitted model. Claims are checked against it."""
