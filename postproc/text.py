"""Users' text made safe to show."""


def printable(text: str) -> str:
    """With a space for each control character, which could drive a terminal or break a cell or label."""
    if text.isprintable():
        return text
    return "".join(each if each.isprintable() else " " for each in text)
