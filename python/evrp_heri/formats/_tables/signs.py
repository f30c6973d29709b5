"""What a column seems to hold, by the words of its header or, in any language, by its cells."""

import re
from collections import Counter
from collections.abc import Iterable

from evrp_heri.formats._tables.cells import Row, is_blank, text_of
from evrp_heri.formats._tables.columns import Column, compact, words_of
from evrp_heri.formats._tables.contents import Contents
from evrp_heri.formats._tables.layout import Layout
from evrp_heri.formats._tables.pairs import jobs_by
from evrp_heri.formats._tables.statuses import IN, OUT
from evrp_heri.formats._tables.units import is_count, is_unit
from evrp_heri.formats._tables.vocabulary import MODELS, POSITIONS, UNITS, WINDOW, plain

# What a column may hold, by the words of its header or the units in its cells. The first wins.
_SIGNS = {
    "price_per_kwh": (
        "a price",
        r"prices?|costs?|fees?|tariff?s?|rates?|[€$£¥]|eur|usd|gbp|ct|pence|\w*preis|kosten|prix"
        r"|precio|prezzo|preço|prijs|cena|\w*(价|價|料金|요금)\w*",
    ),
    "power_kw": ("power", r"kw|power|\w*leistung|puissance|potencia|potenza|vermogen|\w*功率"),
    "capacity": (
        "plugs",
        r"plugs?|connectors?|sockets?|ports|outlets|bays|stalls|evses?|chargers|points|guns"
        r"|ladepunkte|stecker|anschlüsse|prises|bornes|conectores|prese|laadpunten|\w*[桩枪]\w*",
    ),
    "demand": (
        "a load",
        r"\w*weights?|wt|wgt|kgs?|kilo(gram)?s?|lbs?|pounds|tonnes?|tons?|mass|vol(ume)?|m3|cbm|cube"
        r"|ldm|lit(re|er)s|pallets?|plts?|parcels?|packages?|pkgs?|box(es)?|cartons?|cases|crates?"
        r"|cages?|totes?|bags|kegs|items|units|pieces|pcs|qty|quantity|(pay)?load|demand|size|amount"
        r"|\w*gewicht|\w*menge|anzahl|paletten|pakete|volumen|poids|colis|quantit[éeà]|palettes"
        r"|peso|cantidad|bultos|colli|aantal|waga|vikt|vægt|вес|\w*(重量|数量|數量|体积|무게|중량)\w*",
    ),
    "window": (
        "times",
        r"window|slot|tw|earliest|latest|deadline|due|eta|arriv(al|e)|open(s|ing)?|clos(es?|ing)"
        r"|ready|from|to|until|till|by|before|after|start|end|zeitfenster|von|bis|créneau|horario",
    ),
    "service_min": (
        "a duration",
        r"\w*times?|mins?|minut\w+|h(ou)?rs?|secs?|seconds|duration|service|(un)?loading|unload"
        r"|dwell|handling|wait(ing)?|\w*dauer|\w*zeit|durée|temps|tiempo|duración|tempo|\w*tijd"
        r"|\w*(时间|時間|时长|시간)\w*",
    ),
}
# The words of headers that the plan has no field for, but that would change it.
_RULES = re.compile(
    r"prio\w*|urgen\w+|vip|chill\w*|frozen|fridge|refrigerat\w+|reefer|temp(erature)?|hazard\w*"
    r"|hazmat|adr|fragile|(tail)?lift|must|requi\w+|restrict\w*|max\w*|limit\w*|sequence|seq|overtime"
    r"|assigned|pack|kühl\w*|gefahr\w*|\w*(优先|加急|冷[藏链冻]|温[层度]|限|指定|最多)\w*"
)
_VEHICLE = re.compile(r"vehicle|van|truck|fahrzeug|véhicule|\w*(车辆|车牌|车型)\w*")
_STATUS = re.compile(
    r"\w*status|availab\w+|zustand|statut|état|estado|stato|stan|stav|stare|tila|durum|állapot"
    r"|статус|состояние|\w*(状态|狀態|状態|상태)"
)
_SENDER = re.compile("(pickup|collection|origin|取货|提货)(address|postcode|地址)|depot")
_POSITION = re.compile(
    r"(lat|lon[g]?)(itud\w*)?|lng|breite\w*|länge\w*|coord\w*|gps|\w*([经纬]度|坐标)"
)
_DEGREES = re.compile(r"(?i)(?:point)?[ (\[]*(-?\d+[.,]\d+)(?:[,; ]+(-?\d+[.,]\d+))?[ )\]]*")
# The words of headers that only describe a row, however its cells repeat.
_ABOUT = re.compile(
    r"\w*(name|address|adresse|phone|mail|code postal)|street|road|city|town|county|state|province"
    r"|country|region|district|post\w*|zip|plz|tel\w*|mobile|fax|contact|customer|client|company|floor"
    r"|mileage|odometer|seats|payment|billing"
    r"|driver|model\w?|make|colou?r|year|vin|operator|network|owner|notes?|comments?|remarks?"
    r"|instructions?|description|product|url|website|ort"
    r"|stadt|straße|kunde|fahrer|bemerkung|ville|nom|ciudad|nombre|cliente"
    r"|\w*(名称|姓名|地址|电话|联系|城市|省|区|县|客户|司机|车型|品牌|运营商|备注)\w*"
)
# Those that sort rows for the office, where they are a header's last word before any label.
_GROUPINGS = re.compile(
    r"(account|invoice|zone|area|territory|suburb|village|neighbou?rhood|house|flat|door|premises"
    r"|building|title|paid|currency|channel|source|category|segment|brand|supplier|vendor"
    r"|store|rep|sku|po|item|goods|packaging|tracking|language|gender|newsletter|signature|route"
    r"|tour|size|group|department|dept|centre|center|place|site|connector|current|toilet|cafe"
    r"|body|leased|gebiet|bezirk|artikel|hausnummer|zahlung\w*|bezahlt|secteur|quartier|paiement"
    r"|zona|pago)s?|\w*(付\w*|渠道|商品|货物|品名)"
)
# And the cells that only describe, whatever their header.
_PREMISES = re.compile(
    "home|house|flat|apartment|residential|domestic|shop|store|office|business|commercial|company"
    "|retail|trade|wholesale|locker|restaurant|cafe|pub|hotel|school|b2[bc]|other|privat"
    "|gewerbe|firma|住宅|家庭|个人|商店|门店|超市|公司|企业"
)
_STAMPS = re.compile(
    "created|updated|modified|confirmed.|.confirmed|verified|bookedby|更新|创建|下单"
)
_OF_VEHICLES = re.compile(
    "|".join(sign for field, (_, sign) in _SIGNS.items() if field not in ("capacity", "window"))
    + r"|k?wh|%|soc|\w*batter\w*|akku\w*|charg\w+|lade\w+|range|reichweite|consum\w+|verbrauch"
    r"|capacity|nutzlast|wages?|shift|breaks?|start|end"
)
_MOST_COMPARED, _MOST_CODES, _LONGEST_CODE = 200, 4, 25
_LABELS = frozenset(
    {"id", "no", "nr", "number", "ref", "code", "name", "type", "zone", "date", "index"}
)


def _says(words: re.Pattern[str], column: Column) -> bool:
    return any(map(words.fullmatch, words_of(column.title)))


def _is_label(column: Column) -> bool:
    return not _LABELS.isdisjoint(words_of(column.title)[-1:])


def is_about(column: Column) -> bool:
    last = [word for word in words_of(column.title) if word not in _LABELS - {"zone"}][-1:]
    return _says(_ABOUT, column) or is_stamp(column) or any(map(_GROUPINGS.fullmatch, last))


def is_stamp(column: Column) -> bool:
    """Whether it tells when a row was written."""
    return bool(_STAMPS.search(compact(column.title)))


def is_status(column: Column, contents: Contents) -> bool:
    is_named = _says(_STATUS, column) and bool(contents.cells) and not contents.are_times
    is_named = is_named and not re.search("pay|invoice|billing|zahl|付", compact(column.title))
    return is_named or any(OUT.fullmatch(compact(str(cell))) for cell in contents.cells)


def is_figure(column: Column, contents: Contents) -> bool:
    """Of a vehicle, which has few that do not matter."""
    is_named = _says(_OF_VEHICLES, column) or any(map(is_unit, contents.units))
    is_like = contents.are_numbers and not (_says(_ABOUT, column) or is_stamp(column))
    is_other = _is_label(column) or _says(_RULES, column)
    return contents.are_times or (contents.has_digits and (is_named or is_like) and not is_other)


def is_other_position(layout: Layout, column: Column) -> bool:
    """Its numbers are named as degrees or lie near the rows' own, but are not the same."""

    def degrees(column: Column, row: Row) -> list[float]:
        found = _DEGREES.fullmatch(text_of(column.cell(row))[:80])
        return [float(n.replace(",", ".")) for n in found.groups() if n] if found else []

    ours = [c for field, c in layout.fields.items() if plain(field) in POSITIONS]
    gaps, is_near = [], True
    for row in (row for row in layout.rows[:_MOST_COMPARED] if not is_blank(column.cell(row))):
        own, theirs = [n for c in ours for n in degrees(c, row)], degrees(column, row)
        gaps += [min((abs(n - m) for m in own), default=1) for n in theirs]
        # Many a small figure is near a longitude in London.
        is_near &= len(theirs) > 1 or any(
            abs(n - m) < 1.5 < abs(m) / 5 for n in theirs for m in own
        )
    is_named = _says(_POSITION, column) or plain(column.field) in POSITIONS
    is_like = is_named or (is_near and not likeness(column, layout.contents(column))[0])
    return (layout.role == "vehicles" or bool(ours)) and max(gaps, default=0) > 0.002 and is_like


def is_key(layout: Layout, column: Column) -> bool:
    """Each of its texts joins two orders, or a few join a collection to a delivery."""
    contents = layout.contents(column)
    is_other = likeness(column, contents)[0] or contents.are_flags or _says(_RULES, column)
    if is_other or "pair" in layout.fields or layout.role != "places":
        return False
    uses = _uses(column, (row for row in layout.rows if layout.kinds[row.number] == "customer"))
    if max(uses, default=0) <= _MOST_CODES and jobs_by(layout, column):
        return _is_label(column) or not _says(_ABOUT, column)
    # Two words that alternate are rather the types of the rows.
    is_varied = len(uses) > (1 if contents.has_digits else 2)
    return is_varied and set(uses) == {2} and not is_about(column)


def _uses(column: Column, rows: Iterable[Row]) -> list[int]:
    """How many rows have each of its texts."""
    return list(Counter(text_of(c) for row in rows if not is_blank(c := column.cell(row))).values())


def sort_of(layout: Layout, column: Column) -> str:
    """In words, what else it may hold that would change the plan."""
    contents, is_order = layout.contents(column), layout.role == "places"
    if not contents.cells or (not is_order and compact(column.title) in MODELS.split()):
        return ""
    if _says(_RULES, column) or (layout.role != "vehicles" and likeness(column, contents)[0]):
        return "a rule"
    texts = list(map(text_of, contents.cells))
    if is_order and texts[1:] and _SENDER.fullmatch(compact(column.title)):
        return "where the goods come from" * ("pickup_" not in "".join(layout.fields))
    is_ruled = any(_RULES.fullmatch(compact(text)) for text in texts)
    if (is_ruled or (is_order and _says(_VEHICLE, column))) and not _says(_ABOUT, column):
        return "a rule"
    if is_about(column) or all(_PREMISES.fullmatch(compact(text)) for text in texts):
        return ""
    before = next((c for c in layout.fields.values() if c.index == column.index - 1), None)
    if before and not before.unit and any(_is_unit_of(before, text) for text in texts):
        return f"the units of {before}"
    if is_order and _names_other_rows(layout, column):
        return "the ids of rows that go together"
    uses = _uses(column, layout.rows)
    is_tick = texts == ["1"] and len(layout.rows) > 1 and (uses[1:] or uses[0] < len(layout.rows))
    if contents.are_flags or is_tick:
        return "a rule"
    # In two rows no code repeats, but it differs from a name by its word or its small letters.
    is_code = any(IN.fullmatch(compact(t)) or (t.isalpha() and t.islower()) for t in texts)
    are_codes = 1 < len(uses) <= min(_MOST_CODES, sum(uses) - (not is_code or len(uses) > 2))
    is_short = len(max(texts, key=len)) < _LONGEST_CODE
    return "codes of a type, a status or a rule" * (are_codes and is_short)


def _names_other_rows(layout: Layout, column: Column) -> bool:
    """Small numbers may be ids by chance, but are then seldom all different, with gaps."""
    ids = [text_of(layout.cell(row, layout.fields.get("id"))) for row in layout.rows]
    cells = zip(ids, map(text_of, map(column.cell, layout.rows)), strict=True)
    links = [(own, other) for own, other in cells if not is_blank(other) and other != "0"]
    others = {other for own, other in links if own != other}.intersection(ids)
    is_chance = all(len(other) < 3 and other.isdigit() for other in others)
    return len(others) == len(links) and not (is_chance and not 1 < len(links) <= len(ids) / 2)


def _is_unit_of(column: Column, text: str) -> bool:
    """A capital letter is more often a size."""
    return (text.lower() if text[1:] else text) in UNITS[column.family] and not is_count(text)


def likeness(column: Column, contents: Contents) -> tuple[str, str]:
    """In words, what the column seems to hold, and the field for that; or two empty texts."""
    words = words_of(column.title)
    is_label = _is_label(column)
    signs = [] if is_label or not contents.has_digits else [*words, *contents.units]
    named = [f for f, (_, sign) in _SIGNS.items() if any(re.fullmatch(sign, s) for s in signs)]
    is_hours = contents.has_digits and contents.are_ranges and not is_label and not is_about(column)
    if contents.are_times or is_hours:
        is_short = all(re.match(r"0?0:", str(cell)) for cell in contents.cells)
        return "holds times", "service_min" if is_short else "window"
    if column.field not in ("", "id", "type"):
        return f"looks like {column.field}", "window" if column.field in WINDOW else column.field
    if "service_min" in named and (contents.are_ranges or words[-1:] == ["time"]):
        named = ["window" if contents.are_ranges or "window" in named else "service_min"]
    if named:
        is_swap = named[0] == "price_per_kwh" and contents.kinds == {"swap"}
        return f"looks like {_SIGNS[named[0]][0]}", "price_per_swap" if is_swap else named[0]
    are_small = all(re.fullmatch(r"\d\d?([.,]\d+)?", str(cell)) for cell in contents.cells)
    if not is_label and are_small and not is_about(column) and contents.kinds <= {"charge", "swap"}:
        are_counts = all(re.fullmatch(r"\d+(\.0)?", str(cell)) for cell in contents.cells)
        counted = "capacity" if {"packs", "batteries"}.isdisjoint(words) else "batteries"
        return "holds numbers for stations only", counted if are_counts else "price_per_kwh"
    return "", ""
