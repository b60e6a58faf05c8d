"""Users' text made safe to show."""


def printable(text: str) -> str:
    """The text with a space for each control character, which could drive a terminal or break a cell."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else " " for each in text)
