"""The design check: rules, settings and reporters."""
