"""The verdict's sentences. Start with `verdict`."""
