"""From files to networks and back: what every format shares."""
