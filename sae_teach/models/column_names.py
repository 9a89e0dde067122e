"""Let any column name stand in a formula, without ever being read as code."""

import re
from collections.abc import Hashable, Iterable

import pandas as pd

_QUOTED = r"`(?P<quoted>(?:[^`]|``)+)`"


def quoted(name: Hashable) -> str:
    """The name as a formula needs it: between backticks, unless it is a plain word."""
    text = str(name)
    return text if text.isidentifier() else f"`{text.replace('`', '``')}`"


def formula_of(y: Hashable, covariates: Iterable[Hashable]) -> str:
    return f"{quoted(y)} ~ {' + '.join(map(quoted, covariates)) or 1}"


def with_placeholders(text: str, data: pd.DataFrame) -> tuple[str, dict[str, Hashable]]:
    """Replace each column's name by a harmless word. Returns the text, and each word's column.

    A name counts if it is between backticks, or stands by itself between operators. The longest
    name wins, so that "mean age" is not read as the column "age".
    """
    columns = {str(name): name for name in [*data.index.names, *data.columns] if name is not None}
    bare = [
        name for name in columns if name in text and name not in ("", "0", "1") and "`" not in name
    ]
    choices = "|".join(map(re.escape, sorted(bare, key=len, reverse=True))) or "(?!)"
    words: dict[Hashable, str] = {}

    def replace(found: re.Match[str]) -> str:
        name = found["bare"] or found["quoted"].replace("``", "`")
        return words.setdefault(columns.get(name, name), f"column_{len(words)}_")

    pattern = rf"{_QUOTED}|(?<![^\s~+*:/(,-])(?P<bare>{choices})(?![^\s~+*:/),^-])"
    return re.sub(pattern, replace, text), {word: name for name, word in words.items()}


def restored(text: str, names: dict[str, Hashable]) -> str:
    return re.sub(r"column_\d+_", lambda found: str(names.get(found[0], found[0])), text)
