"""Text as word processors and web pages leave it."""

import re
import unicodedata

NUMBER = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)"
LONGEST = 200  # characters in one value

_PLAIN = str.maketrans(
    dict.fromkeys("−‐‑‒–—﹣", "-")
    | dict.fromkeys("′’‘‛´`ʹʼ", "'")
    | dict.fromkeys("″”“„‟ʺ", '"')
    | dict.fromkeys("º˚⁰ᵒ", "°")
    | {"⁄": "/"}
)


def plain(text: str) -> str:
    """With plain signs, quotes, digits and spaces, and nothing invisible."""
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text.translate(_PLAIN)).translate(_PLAIN)
        text = "".join(letter for letter in text if unicodedata.category(letter) != "Cf")
    return " ".join(text.replace("''", '"').split())


def unquoted(text: str) -> str:
    """Plain text, without the curly quotes or the brackets that came round it."""
    text = plain(text)
    return text[1:-1].strip() if re.fullmatch(r"\".*\"|'.*'|\(.*\)|\[.*\]", text) else text
