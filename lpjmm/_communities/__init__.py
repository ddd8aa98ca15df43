"""The rule for communities. Start with `rule`; docs/reference/model.md explains it."""
