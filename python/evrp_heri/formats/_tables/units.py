"""The units that a header or a cell may name, each with its worth in the package's own.

A table lists a unit whole, with what follows its slash. What it does not list is refused.
"""

import re
import unicodedata
from fractions import Fraction
from functools import lru_cache

from evrp_heri._validation import shown

Units = dict[str, Fraction]

_MOST_NAMED = 3
_PER = re.compile(r"\b(?:per|pro|je|par|por)\b|每")
# What people put in brackets beside a unit, or in place of one.
_REMARK = re.compile(
    r"(?<![a-z/])(in(?=\s\S)|h+:mm(:ss)?|(inc|ex|(in|ex)cl|(in|ex)cluding)[. ]+[a-z]+|optional|net"
    r"|required|gross|netto|brutto|total|approx|ca|est(imated)?|avg|average|max(imum)?|usable|rated"
    r"|nominal|wltp|legal|actual|planned|[ad]c|^-$|local( time)?|real.world)(?![a-z/])|不?含税|约"
    r"|必填|选填|单位:?"
)


def _units(*groups: tuple[str, Fraction | int]) -> Units:
    return {name: Fraction(worth) for names, worth in groups for name in names.split()}


def _per(top: Units, bottom: Units) -> Units:
    return {f"{a}/{b}": x / y for a, x in top.items() for b, y in bottom.items()}


def _each(known: Units, nouns: str) -> Units:
    """Also by what a row is anyway, as in `min/stop`."""
    return known | _per(known, _units((nouns, 1)))


def _price(bottom: Units) -> Units:
    """A header may leave out the currency, or what the price is of."""
    return _per(_MONEY | {"": Fraction(1)}, bottom) | _MONEY


_STOP = "stop drop visit order delivery customer job 单 次 站"
_VEHICLE = "day route shift vehicle van truck 天 日 辆 台 车"
_TIME = _units(
    ("min mins minute minutes minuten minutos minuti 分钟 分鐘 分", 1),
    ("h hr hrs hour hours std stunde stunden heures horas uur 小时 小時", 60),
    ("s sec secs second seconds sek 秒", Fraction(1, 60)),
)
_MILE = Fraction("1.609344")
_FAR = _units(("km kms kilometres kilometers 公里 千米", 1), ("mi mile miles 英里", _MILE))
_WAY = _FAR | _units(("100km 100公里 百公里", 100), ("100mi 100miles", 100 * _MILE))
_MONEY = _units(
    ("eur € euro euros usd us$ $ gbp £ pounds chf fr cny rmb ¥ 元 人民币 jpy 円 krw ₩ inr ₹ rs", 1),
    ("sek nok dkk isk kr pln zł czk kč huf ft ron lei try ₺ rub ₽ uah cad aud nzd sgd hkd twd", 1),
    ("brl r$ mxn clp cop ars zar aed sar ils thb myr idr vnd php ngn kes egp dollars yuan", 1),
    ("mad dzd tnd qar kwd bhd omr jod pkr bdt lkr npr kzt gel rsd bgn pen uyu crc ghs tzs ugx", 1),
    ("a$ au$ c$ ca$ nz$ s$ hk$ nt$ rp rm ksh tl грн лв 원 块 ₪ ₦ ₱ ฿ ₫ ₴ ₸ ₾ ₵ ৳", 1),
    ("dollar francs franken kronor kroner rupees rupiah pesos reais rand baht lira sfr dh din", 1),
    ("amd azn bam bob byn dop etb gtq iqd jmd lbp mdl mkd mnt mur rwf uzs xaf xof zmw", 1),
    ("ct cts c ¢ cent cents eurocent p pence öre øre rappen gr 分", Fraction(1, 100)),
    ("c€ €c €ct €cent eurcent eurocents uscents centimes paise sen", Fraction(1, 100)),
    ("角 毛", Fraction(1, 10)),
)

MINUTES = _each(_TIME, f"{_STOP} {_VEHICLE} swap pack session")
KM = _each(
    _FAR | _units(("m metres meters meter metern metros mètres 米", Fraction(1, 1000))), "charge"
)
KW = _units(("kw 千瓦", 1), ("w 瓦", Fraction(1, 1000)), ("mw 兆瓦", 1000))
KW = _each(KW, "plug connector socket port pack battery 枪")
KWH = _units(("kwh 度 千瓦时 度电", 1), ("wh", Fraction(1, 1000)), ("mwh 兆瓦时", 1000))
PACK = _each(KWH, "pack battery")
SHARE = _units(("% percent pct", 1))
LEVEL = KWH | SHARE
DEGREES = _units(("° deg degrees dd wgs84 度 °n °e", 1))
PER_KWH, PER_KM = _price(KWH | _units(("unit", 1))), _price(_WAY)
# A demand charge is paid once for a peak, however long its bill runs.
PER_KW = _price(_each(_units(("kw 千瓦", 1), ("mw", 1000)), "month mo year yr a 月 年"))
PER_HOUR = _price({name: worth / 60 for name, worth in _TIME.items() if worth >= 1})
PER_MINUTE = _price({name: worth for name, worth in _TIME.items() if worth >= 1})
TIMES = _units(("x \xd7", 1), ("% percent pct", Fraction(1, 100)))
PER_STOP, PER_VEHICLE = _price(_units((f"swap {_STOP}", 1))), _price(_units((_VEHICLE, 1)))
# The km that a kWh lasts are the inverse of a consumption.
ECONOMY = _per(_FAR, KWH)
CONSUMPTION = _per(KWH | {"": Fraction(1)}, _WAY) | ECONOMY
COUNT = _units(("plugs bays packs pcs units 个 台 辆 块 把", 1))
# Each unit of goods by its usual name, and the worth of those that can be converted.
_LOADS = {
    name: names.split()[0]
    for names in (
        "kg kgs kgm kilo kilos kilogram kilograms kilogramm 公斤 千克 кг",
        "t tonne tonnes ton tons tonnen toneladas mt 吨 噸 т",
        *("g gram grams gramm 克", "斤", "lb lbs pounds 磅", "oz ounces", "ft3 cuft cbf"),
        *("m3 cbm 立方米 立方 方", "l ltr litres liters litre liter 升", "ml", "units unit"),
        *("pallets pallet paletten palettes 托 托盘", "parcels parcel pakete colis 包裹"),
        *("boxes box 箱 箱数", "pcs pieces stk stück 件 件数"),
        *("packages", "cartons", "crates", "cages", "totes"),
    )
    for name in names.split()
}
MASSES = _units(("kg", 1), ("t", 1000), ("g", Fraction(1, 1000)), ("斤", Fraction(1, 2)))
MASSES |= _units(("lb", Fraction("0.45359237")), ("oz", Fraction("0.45359237") / 16))
_VOLUMES = _units(("l", 1), ("m3", 1000), ("ml", Fraction(1, 1000)), ("ft3", Fraction("28.316847")))
LOAD = _each(_units((" ".join(_LOADS), 1)), f"{_STOP} {_VEHICLE}")
NONE: Units = {}
_ALL = {*MINUTES, *KM, *KW, *LEVEL, *DEGREES, *PER_KWH, *PER_KM, *PER_HOUR, *CONSUMPTION, *LOAD}


# Units that no table has, and that a header may end in without brackets.
FOREIGN = re.compile("days|weeks|ms|kva|amps?|ah|hp|mj|stones?|st|cwt|ztr|ft|feet|yd|yards|gal")


def slashed(text: str) -> str:
    """In lower case and plain letters, with a slash for each "per"."""
    return _PER.sub("/", unicodedata.normalize("NFKC", text[:100]).lower().replace("_", " "))


@lru_cache(maxsize=1024)
def spelt(text: str) -> str:
    """A unit as the tables have it."""
    return re.sub(r"[\s.,;·^]", "", _REMARK.sub("", slashed(text).strip()))


def completed(unit: str, other: str) -> str:
    """With the other's half where it lacks its own: `€` under `(p/kWh)` is `€/kwh`."""
    (top, _, bottom), (other_top, _, other_bottom) = unit.partition("/"), other.partition("/")
    return f"{top or other_top}/{bottom or other_bottom}".removesuffix("/")


def load_unit(word: str) -> str:
    """The usual name of a unit of goods; nothing for any other word."""
    return _LOADS[unit.partition("/")[0]] if (unit := spelt(word)) in LOAD else ""


def measured_in(unit: str) -> Units:
    """The units of goods that can be given in this one."""
    kin = next((kin for kin in (MASSES, _VOLUMES) if unit in kin), {})
    found = {name: kin[usual] / kin[unit] for name, usual in _LOADS.items() if usual in kin}
    if unit == "lb":
        # Beside pounds, a ton may be a short or a long one.
        del found["ton"], found["tons"]
    same = {name: Fraction(1) for name in (unit, *_LOADS) if _LOADS.get(name, name) == unit}
    return _each(found or same, f"{_STOP} {_VEHICLE}") if unit else {}


def is_count(word: str) -> bool:
    """Whether it is a thing that goods come in, such as a box."""
    return load_unit(word) not in ("", *MASSES, *_VOLUMES)


def is_unit(text: str) -> bool:
    return spelt(text) in _ALL


def unknown(unit: str, known: Units) -> str:
    """Words for a refusal, with one name for each of the first few worths."""
    first = {worth: name for name, worth in reversed(known.items())}.values()
    usual = [name for name in known if name in first and "/wh" not in name][:_MOST_NAMED]
    hint = f"use one such as {', '.join(usual)}" if usual else "the header names none"
    return f"unknown unit {shown(unit)}; {hint}"


def converted(value: float, worth: Fraction) -> float:
    """Divides rather than multiplies by a rounded inverse, so that 600 s is exactly 10 min."""
    return value * worth.numerator / worth.denominator
