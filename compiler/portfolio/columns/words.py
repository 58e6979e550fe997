"""What the words of a header, a title or a cell say: their tags in `vocabulary.toml`, and any unit or horizon."""

import math
import re
import tomllib
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from compiler.portfolio.spelling import CURRENCY_CODES, currency_code

_LONGEST_PHRASE = 8
_UNITS = {
    "percent": "%, x 100, pct, perc, percent, per cent, percentage, percentages, prozent, pourcentage, porcentaje, "
    "procent",
    "permille": "‰, permille, per mille, per mil, per thousand, promille, pour mille, por mil",
    "bp": "bp, bps, basis point, basis points, basispunkte, basispunkten, points de base, puntos básicos, pb, ‱",
    "fraction": "fraction, fractions, decimal, decimals",
}
_SCALES = {
    10**3: "k, 000, 000s, thousand, thousands, ths, tsd, tausend, milliers, miles, migliaia, tys, тыс, 千円, 千元",
    10**4: "万円, 万元",
    10**5: "lakh, lakhs",
    10**6: "m, mm, mn, mio, mln, mill, million, millions, millionen, millones, milioni, milhões, млн, 百万円, 百万元",
    10**7: "crore, crores",
    10**9: "bn, billion, billions, mrd, mld, milliarden, milliards, млрд",
}
_HORIZONS = {
    1.0: "annual, annualised, annualized, yearly, pa, jährlich, einjährig, einjahres, annuelle, anual, annua",
    1 / 4: "quarterly",
    1 / 12: "monthly, monatlich, mensuelle, mensual",
    math.inf: "lifetime, life, lt, ltpd, cumulative, cum, cumul, to maturity, to term, to expiry, over term, "
    "full term, multi year, kumuliert, gesamtlaufzeit, à maturité, cumulée, vida, acumulada",
}
_YEAR = "y|yr|yrs|years?|j|jahre?s?|ans?|anos?|ann[oi]|jaar|年"
_MONTH = "m|mo|mths?|months?|monate?s?|mois|mes|meses|mesi"
_NUMERALS = {"one": 1, "two": 2, "three": 3, "five": 5, "six": 6, "ten": 10, "twelve": 12}
_SPAN = re.compile(
    rf"\b([1-9][0-9]{{0,2}}|{'|'.join(_NUMERALS)}) ?(?:({_YEAR})|({_MONTH})|d|days?)\b|\b(?:y|yr|year) ([0-9]{{1,2}})\b"
)
_DATE = re.compile(
    r"\b(?:(?:[0-9]{1,2} ){0,2}(?:19|20)[0-9]{2}(?:[0-9]{2}){0,2}(?: [0-9]{2}){0,2}|(?:q|h|fy) [0-9]{1,4}(?: [0-9]{2})?"
    r"|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?: [0-9]{2})?|[0-9]{2} [0-9]{2} [0-9]{2})\b"
)
_SCALED_CURRENCY = re.compile(r"(k|t|m|mn|mm|mio|bn)?([a-z]{3})(k|m|mn|mm|bn)?")
_TELLING_PARTS = {"lgd": re.compile("lgd"), "ead": re.compile("^ead"), "number": re.compile("(?:nummer|nr)$")}
_BROADER = {"loss_part": "other", "expected_loss": "other", "band": "label"}
_SHORT_PARTS = ("pd", "id", "nr", "no", "sd")


@dataclass(frozen=True)
class Words:
    tags: frozenset[str] = frozenset()  # with "dated" for a date, and "unknown" for any word not in the vocabulary
    unit: str | None = None
    currency: str | None = None
    scale: int | None = None
    years: float | None = None

    @property
    def only_units(self) -> bool:
        return self.tags <= {"filler"} and any((self.unit, self.currency, self.scale, self.years))


def _tokens(text: str) -> list[str]:
    apart = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:300]).casefold())
    bare = "".join(character for character in apart if not unicodedata.combining(character))
    return re.findall(r"[^\W\d_]+|[0-9]+|[%‰‱#$€£¥₹]", bare)


@cache
def _vocabulary() -> dict[str, str]:
    return tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))


@cache
def _abbreviations() -> dict[str, str]:
    """Databases drop the vowels, as in OTSTNDNG_AMNT. Of two words with one such form, the first listed is taken."""
    words = re.findall(r"\b[a-z]{5,}\b", " ".join(_vocabulary().values()))
    forms = {word[0] + re.sub("[aeiou]", "", word[1:]): word for word in reversed(words)}
    return {form: word for form, word in forms.items() if form not in _phrases() and (len(form) > 3 or word == "sheet")}


@cache
def _phrases() -> dict[str, tuple[str, object]]:
    """Each phrase without its spaces, and the attribute of `Words` that it sets."""
    currencies = {code: code for code in CURRENCY_CODES} | {"EUR": "EUR, euro, euros"}
    currencies |= {"JPY": "JPY, yen", "PLN": "PLN, zł", "$": "$, us$, dollars", "¥": "¥", "€": "€", "£": "£", "₹": "₹"}
    kinds = (
        ("tags", _vocabulary()),
        ("unit", _UNITS),
        ("scale", _SCALES),
        ("years", _HORIZONS),
        ("currency", currencies),
    )
    return {
        "".join(_tokens(phrase)): (kind, value)
        for kind, entries in kinds
        for value, phrases in entries.items()
        for phrase in phrases.split(",")
    }


@lru_cache(maxsize=4096)
def read_words(text: str) -> Words:
    spaced, dates = _DATE.subn(" ", " ".join(_tokens(text)))
    tags = {"dated"} if dates else set()
    found: dict[str, object] = {}
    if span := _SPAN.search(spaced):
        number = _NUMERALS.get(span[1]) or int(span[1] or span[4])
        years = number if span[2] or span[4] else number / 12 if span[3] else round(number / 365, 1) or number / 365
        found["years"], spaced = float(years), _SPAN.sub(" ", spaced)
    for kind, value in _read([_abbreviations().get(token, token) for token in spaced.split()]):
        if kind == "tags":
            tags.add(str(value))
        else:
            found.setdefault(kind, currency_code(str(value)) if kind == "currency" else value)
    tags |= {_BROADER[tag] for tag in tags & _BROADER.keys()}
    return Words(frozenset(tags), **found)  # type: ignore[arg-type]


def _read(tokens: list[str]) -> Iterator[tuple[str, object]]:
    phrases, start = _phrases(), 0
    while start < len(tokens):
        ends = range(min(len(tokens), start + _LONGEST_PHRASE), start, -1)
        end = next((end for end in ends if "".join(tokens[start:end]) in phrases), start + 1)
        word, start = "".join(tokens[start:end]), end
        scaled = _SCALED_CURRENCY.fullmatch(word)
        if word in phrases:
            yield phrases[word]
        elif word.isdigit():  # A form numbers its columns 0010, 0020, ...; PD1 and PD12 are for one year.
            yield "tags", "variant" if word[0] == "0" or word in ("1", "12") else "unknown"
        elif scaled and scaled[2].upper() in CURRENCY_CODES:
            yield from (phrases[scaled[2]], phrases[(scaled[1] or scaled[3]).replace("t", "k")])
        elif parts := _parts(word[:60]):
            yield from map(phrases.__getitem__, parts)
        else:
            yield "tags", "unknown"
            yield from (("tags", tag) for tag, pattern in _TELLING_PARTS.items() if pattern.search(word))


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """A compound as known words, with the letters that German puts between them. Empty if it is none."""
    phrases = _phrases()
    for end in range(len(word), 0, -1):
        head, rest = word[:end], word[end:]
        if head in phrases and (end > 2 or head in _SHORT_PARTS or (end == 2 and not head.isascii())):
            if not rest:
                return (head,)
            for tail in (rest, rest.removeprefix("s"), rest.removeprefix("n")):
                if parts := _parts(tail):
                    return (head, *parts)
    return ()
