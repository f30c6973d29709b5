"""Which of the places' own columns go on a driver's sheet."""

import re
from collections.abc import Iterable, Sequence
from functools import lru_cache

from evrp_heri._errors import bad_argument, warn
from evrp_heri._model.places import Place
from evrp_heri._validation import nearest, rules, shown
from evrp_heri.formats._tables.columns import words_of

# The words of headers. Cells of the first kind need no header beside them.
_PLAIN = re.compile(
    r"\w*(name|addr|address|adresse|phone)|customer|client|company|recipient|consignee|street|road"
    r"|city|town|suburb|post(al)?(code)?|zip(code)?|tel|mobile|contact|notes?|comments?|remarks?"
    r"|instructions?|directions|description|kunde|firma|empfänger|straße|strasse|ort|stadt|plz"
    r"|tel[eé]fono?|handy|hinweise?|bemerkung(en)?|notiz|nom|rue|ville|remarques?|nombre|cliente"
    r"|dirección|calle|ciudad|notas?|observaciones|indirizzo|adres|naam"
    r"|客户|\w*(名称|姓名|地址|收货人|收件人|电话|手机|联系人|备注)\w*"
)
_TITLED = re.compile(
    r"access|gate|door|floor|flat|house|dock|cod|cash|signature|fragile|connector|[eé]tage"
    r"|parking|hausnummer"
)
_OFFICE = re.compile(
    r"e?mail|invoice|billing|account|intern\w*|office|sales|rep|manager|owner|id|ref|since|type"
    r"|group|segment|tier|rating|value|rechnung\w*|(customer|client)(no|nr|number|code)"
)
# Of a sheet in a language that has no words above.
_FIRST_FEW = 3


def titles_of(places: Iterable[Place]) -> list[str]:
    return list(dict.fromkeys(title for place in places for title in place.extra))


def for_drivers(titles: Sequence[str], chosen: Sequence[str] | None) -> list[str]:
    """In the order in which they are chosen, or else in the sheet's."""
    if chosen is None:
        outside = [title for title in titles if not _says(_OFFICE, title)]
        return [t for t in outside if _says(_PLAIN, t) or _says(_TITLED, t)] or outside[:_FIRST_FEW]
    if not rules.is_list(chosen) or not all(isinstance(name, str) for name in chosen):
        raise bad_argument(f"driver_columns must be a list of headers, got {shown(chosen)}")
    found = []
    for name in filter(None, map(str.strip, chosen)):
        found += (same := [title for title in titles if title.casefold() == name.casefold()])
        # No error, as a column is unknown on a day when all its cells are empty.
        if not same:
            warn(f"no place has a column {shown(name)} for the drivers{nearest(name, titles)}")
    return list(dict.fromkeys(found))


def line_of(place: Place, titles: Sequence[str]) -> str:
    texts = ((title, " ".join(place.extra.get(title, "").split())) for title in titles)
    return " \N{MIDDLE DOT} ".join(
        text if _says(_PLAIN, title) and not _says(_TITLED, title) else f"{title}: {text}"
        for title, text in texts
        if text not in ("", place.id)
    )


@lru_cache(maxsize=1024)
def _says(words: re.Pattern[str], title: str) -> bool:
    found = words_of(title)
    return any(map(words.fullmatch, [*found, "".join(found)]))
