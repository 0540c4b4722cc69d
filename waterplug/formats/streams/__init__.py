"""Simulators' stream tables: one neutral table, and its mapping to and from a network."""
