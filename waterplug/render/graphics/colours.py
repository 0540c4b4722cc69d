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


def paler(colour: str, share: float = 0.2) -> str:
    """This ``share`` of a ``#rrggbb`` colour, and the rest white."""
    levels = bytes.fromhex(colour[1:])
    return "#" + bytes(255 - int((255 - level) * share + 1e-9) for level in levels).hex()
