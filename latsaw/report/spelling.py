"""Symbols in plain letters, for output that cannot show them."""

import codecs
import unicodedata

SPELL_OUT = "latsaw.spell"
"""The name of an error handler for encoders."""
SPELLINGS = {
    **{"σ": " sigma", "⟨": "<", "⟩": ">", "²": "^2", "×": "x", "√": "sqrt ", "±": "+-"},
    **{"−": "-", "–": "-", "…": "...", "≈": "~", "≤": "<=", "≥": ">=", "\N{COMBINING TILDE}": "~"},
}


def _spelling(symbol: str) -> str:
    if symbol in SPELLINGS:
        return SPELLINGS[symbol]
    name = unicodedata.name(symbol, "")
    if name.startswith("GREEK") and "WITH" not in name:
        return name.split()[-1].lower() if symbol.islower() else name.split()[-1].title()
    # Any other may be part of a path, which must not pass for another.
    return symbol.encode("ascii", "backslashreplace").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


codecs.register_error(SPELL_OUT, _spell_out)


def spelt(text: str, encoding: str) -> str:
    """As it will be shown, for whatever must know its width."""
    return text.encode(encoding, SPELL_OUT).decode(encoding)
