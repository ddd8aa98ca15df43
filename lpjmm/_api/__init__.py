"""The public classes and entrances. Only this layer knows all the others."""
