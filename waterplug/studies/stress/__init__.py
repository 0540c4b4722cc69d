"""``stress``: the stoppages and the rises in load that a plant's pipes can ride out."""
