"""The palette of every picture."""

INK = "#1b2733"
WHITE = "#ffffff"
GREY = "#5b6773"
FADED = "#9aa5b0"
RULE = "#d5dbe1"
OUTLINE = "#33414f"
# Hues from Okabe and Ito's palette for colour-blind readers, darkened to serve as text.
BLUE = "#0068a8"
GREEN = "#00805c"
OCHRE = "#a86a00"
RED = "#c8300b"
PURPLE = "#9c3f86"


def paler(colour: str) -> str:
    """One part of a ``#rrggbb`` colour to four of white."""
    return "#" + bytes(255 - (255 - level) // 5 for level in bytes.fromhex(colour[1:])).hex()
