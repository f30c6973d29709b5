"""Leaves out the rows that a column marks as out of service."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from evrp_heri._errors import bad_argument
from evrp_heri._validation import shown
from evrp_heri.formats._tables.cells import Row, folded, is_blank, text_of
from evrp_heri.formats._tables.choice import option
from evrp_heri.formats._tables.columns import Column, compact
from evrp_heri.formats._tables.vocabulary import FLAGS

IN = re.compile(
    "y|yes|true|ok|active|available|in(service|use)|operational|operative|online|working|open|new"
    "|ready|occupied|busy|charging|idle|confirmed|pending|scheduled|booked|ja|aktiv|inbetrieb"
    "|verfügbar|offen|oui|actif|enservice|disponible|activo|是|正常|正常使用|可用|空闲|在线|运营中"
    "|营业中|使用中|充电中|待配送|待发货|up|live|aktif|attivo|ativo|actief"
)
# Said of an order, these mean that it is still to be driven.
_DUE = re.compile(
    "(un)?(paid|assigned|planned)|unfulfilled|packed|picked|picking|processing"
    "|released|approved|accepted|allocated|dispatched|created|received|invoiced|bezahlt|已付款|已支付"
)
OUT = re.compile(
    "(un|not|non)(available|operational|working|inservice)|inactive|outof(service|order|use)|vor"
    "|off(the)?road|offline|(in|under)?(workshop|repair|maintenance)|broken(down)?|fault(y|ed)|sold"
    "|(temporarily)?(closed|unavailable)|inoperative|decommissioned|removed|cancell?ed|(on)?hold"
    "|down|defekt|ausserbetrieb|außerbetrieb|werkstatt|storniert|horsservice|enpanne|annulée?|averiado"
    "|fuera?deservicio|fuoriservizio|buitengebruik|(维修|维护|保养|建设)中?|故障|停用|停运|离线|报废"
    "|不可用|暂停(营业|使用)|已?取消"
)
_DONE = re.compile("delivered|done|completed?|已完成|已送达")
_MOST_NAMED = 4


def sifted(
    kinds: Mapping[int, str | None], rows: list[Row], column: Column, codes: Mapping[str, Any]
) -> tuple[list[Row], list[str]]:
    """The rows to plan, and what to tell the user. An order is left out only by their word."""
    if odd := [meaning for meaning in codes.values() if meaning not in ("in", "out")]:
        raise bad_argument(f'codes: a status means "in" or "out", got {shown(odd[0])}')
    kept, found = [], {"out": dict[str, list[int]](), "kept": {}, "unknown": {}}
    for row in rows:
        text = text_of(column.cell(row))
        word, said = compact(text), codes.get(folded(text))
        is_spare = kinds[row.number] not in ("customer", "depot")
        is_in = IN.fullmatch(word) or (not is_spare and _DUE.fullmatch(word))
        if not (said or is_blank(text) or is_in):
            is_done = not is_spare and _DONE.fullmatch(word)
            is_out = is_done or OUT.fullmatch(word) or FLAGS.get(word) is False
            verdict = "unknown" if not is_out else "out" if is_spare else "kept"
            found[verdict].setdefault(text, []).append(row.number)
            said = verdict
        kept += [row] * (said != "out")
    if not kept and found["out"] and "vehicle" in kinds.values():
        kept, found["kept"], found["out"] = rows, found["out"], {}
    return kept, list(_doubts(column, found))


def _doubts(column: Column, found: Mapping[str, Mapping[str, list[int]]]) -> Iterator[str]:
    for verdict, texts in ((v, texts) for v, texts in found.items() if texts):
        named, numbers = list(texts)[:_MOST_NAMED], sorted(n for ns in texts.values() for n in ns)
        more = f" and {len(numbers) - 1:,} more are" if numbers[1:] else " is"
        result = {
            "out": f"so row {numbers[0]}{more} left out; to plan such a row, add",
            "kept": "but every row is planned; to leave such a row out, add",
            "unknown": "which may mean out of service, but is planned; say in or out, as with",
        }[verdict]
        meanings = dict.fromkeys(named, "out" if verdict == "kept" else "in")
        if verdict == "unknown" and named[1:]:
            meanings[min(named, key=lambda text: (text != "0", len(texts[text])))] = "out"
        codes = (option("code", f"status:{text}={it}") for text, it in meanings.items())
        yield f"{column} holds {', '.join(map(shown, named))}, {result} {' '.join(codes)}"
