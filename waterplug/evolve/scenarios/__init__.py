"""Flows for a scenario on pipes that are given, or a proof that there are none."""
