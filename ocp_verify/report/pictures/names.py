"""Shorten names for a picture, so that they can still be told apart."""

from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from os.path import commonprefix

from ocp_verify.model.display import printable

WIDTH = 16


def short_names(names: Iterable[str]) -> dict[str, str]:
    """Keep the start of each name, and the place where it first differs from every other."""
    texts = {name: printable(name) for name in names}
    shared: Counter[str] = Counter()
    for pair in pairwise(sorted(texts.values())):
        same = len(commonprefix(pair))  # noqa: RUF071, as these are not paths
        for text in pair:
            shared[text] = max(shared[text], same)
    short = {name: _around(text, shared[text]) for name, text in texts.items()}
    if len(set(short.values())) == len(short):
        return short
    return {name: f"{text} #{number}" for number, (name, text) in enumerate(short.items(), 1)}


def _around(text: str, place: int) -> str:
    if len(text) <= WIDTH:
        return text
    if place < WIDTH - 3:
        return text[: WIDTH - 1] + "…"
    start = min(place - 6, len(text) - 10)
    shortened = f"{text[:4]}…{text[start : start + 10]}"
    if start + 10 < len(text):
        shortened += "…"
    return shortened
