"""Meter readings: what they are, how a file gives them, and the plant that they suggest."""
