"""Flowsheets, the matching matrix and reports."""
