"""The fields that a column may give, and what people call them."""

import re
from collections.abc import Mapping
from enum import IntEnum
from functools import lru_cache
from itertools import chain

from evrp_heri.formats._tables import units

WINDOW = ("window", "window_start", "window_end")
# A customer's windows, and the window at the other position in its row.
WINDOWS = [WINDOW, *(tuple(f"{name}_{number}" for name in WINDOW) for number in (2, 3))]
PICKUP_WINDOW = tuple(f"pickup_{name}" for name in WINDOW)
POSITIONS = ("lat", "lon", "lat_lon", "x", "y")
SHIFT = ("shift", "shift_start", "shift_end")
# The fields that may be followed by a dimension, as in "demand kg".
GOODS = ("demand", "pickup", "load_capacity")
# What only the charger that has a site's grid connection has.
OF_SITE = ("site_kw", "site_load_kw", "peak_cost_per_kw", "peak_paid_kw")
_SMART = ("min_kw", "efficiency", "current", *OF_SITE[1:])
# The columns that describe the charger where they are filled on a depot's row.
OF_CHARGER = (
    "capacity",
    "power_kw",
    "price_per_kwh",
    "site_kw",
    "setup_min",
    "busy",
    "charge_window",
    *_SMART,
    "site",
)
# The fields whose steps may be times of day.
STEPPED = ("price_per_kwh", "site_kw", "site_load_kw")
# The columns that a swap station's row may have beside its fields.
OF_SWAPS = ("swap_price_per_kwh", "pack_kind", "pack_kwh", "site_kw")
# Their usual headers may be anything else, unless the cells suit them.
BY_CELLS = (
    *("batteries", "recharge_kw", "pack_kind", "pack_kwh", "pack", "fuel", "day", *_SMART),
    *("max_ac_kw", "max_charge_kw", "leave_kwh", "shift"),
)
# Lengths of work, which people give in hours as often as in minutes.
OF_WORK = ("max_driving_min", "overtime_after_min", "guaranteed_min")
CURRENTS = {
    "ac": re.compile(r"(?i)(?<![a-z])ac\b|交流"),
    "dc": re.compile(r"(?i)(?<![a-z])dc\b|直流"),
}
# The usual yard, whose vehicles are plugged in when they come home, and left there.
OVERNIGHT = re.compile(
    r"(?i)(plugged in )?(over ?night|(up)?on (return|arrival)|((at )?(the )?end of|after) "
    r"(the |each )?(day|shift))(,? (and )?left( there| plugged in)?)?|über nacht|过夜|收车后"
)
FUELS = re.compile(
    r"(?i)(?<![a-z])(diesel|petrol|gasoline|[cl]ng|lpg|hvo|combustion|benzin|gazole)"
    "(?![a-z])|^(ice|fuel)$|[柴汽燃]油"
)


class Rank(IntEnum):
    """How surely a header names its field."""

    OWN = 0
    # It may mean something else, so it counts only where no column has the field's own name.
    STAND_IN = 1
    # The same, and only if its cells suit the field.
    HINT = 2


class Vocabulary:
    """Names are without their unit, and compared without spaces.

    `patterns` are tried on the whole header, and go before `names`. `span` has the fields of a
    period and of its two ends.
    """

    def __init__(
        self,
        own: Mapping[str, tuple[units.Units, str]],
        others: Mapping[Rank, Mapping[str, str]],
        patterns: Mapping[str, tuple[str, Rank]],
        span: tuple[str, str, str],
    ) -> None:
        self.fields, self.span = {field: known for field, (known, _) in own.items()}, span
        self.patterns = {re.compile(pattern): meaning for pattern, meaning in patterns.items()}
        self.names: dict[str, tuple[str, Rank]] = {}
        for rank, table in {Rank.OWN: {f: each[1] for f, each in own.items()}, **others}.items():
            for field, names in table.items():
                self.names |= dict.fromkeys(names.split(), (field, rank))


@lru_cache(maxsize=1024)
def plain(field: str) -> str:
    """The field that `pickup_lat` or `window_2` is another of."""
    return re.sub(r"^pickup_|_\d$", "", field)


# What may serve as an id. In each list, the earlier name is the better one.
PLACE_IDS = "customerid orderid code name"
ORDER_IDS = (
    "orderid orderno ordernr ordernumber orderref order jobid jobno jobnumber job deliveryid "
    "deliveryno shipmentid consignment consignmentno reference ref stationid chargerid depotid"
)
NAMES = (
    "customername customer client stopname stationname station sitename site 订单号 订单编号 "
    "运单号 单号 编号 节点编号 客户编号 站点编号 名称 客户名称 客户 站点名称 充电站名称 站名 序号"
)
VEHICLE_IDS = (
    "registration registrationno registrationnumber reg regno plate numberplate licenceplate "
    "licenseplate vrn vrm kennzeichen vehicleno fleetno vehicle van truck vehiclename name "
    "车牌号 车牌 车牌号码 车辆编号 车号 编号"
)
MODELS = "model vehicletype type 车型 车辆类型"

_YES = "yes y true x ✓ ✔ √ j ja oui si sí sim tak kyllä evet igen ano da да 是 有 はい 예"
_NO = "no n false ✗ \xd7 nein nee non não nie nej nei ei hay\u0131r nem ne nu нет 否 いいえ 아니오"
FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)

_PRICE = "(cost|rate|fee|(cost|rate|fee)?(p|pence|ct?|cents?|eur|gbp|usd|元))(per)?"
_PACK = "pack packtype packkind kindofpack batterypack 电池型号 电池包型号"
_DAYS = "day days date dates weekday weekdays datum wochentag fecha 日期 星期"
_STATUS = (
    "status statuscode operationalstatus available availability active inservice operational "
    "working enabled zustand statut état estado stato 状态 运营状态 使用状态 是否可用"
)

PLACES = Vocabulary(
    {
        "id": (units.NONE, "id placeid stopid locationid siteid nodeid"),
        "type": (units.NONE, "type placetype stoptype locationtype nodetype"),
        "x": (units.KM, "x xcoord xcoordinate easting"),
        "y": (units.KM, "y ycoord ycoordinate northing"),
        "lat": (units.DEGREES, "lat latitude"),
        "lon": (units.DEGREES, "lon lng long longitude"),
        "lat_lon": (units.NONE, "latlon latlng latlong latitudelongitude"),
        "demand": (units.LOAD, "demand"),
        "pickup": (units.LOAD, "pickup pickupweight pickupload pickupquantity pickupqty"),
        "deliver_to": (units.NONE, "deliverto"),
        "service_min": (units.MINUTES, "service servicetime serviceduration stoptime dwelltime"),
        "window": (
            units.MINUTES,
            "window windows timewindow timewindows deliverywindow deliverywindows",
        ),
        "window_start": (
            units.MINUTES,
            "windowstart timewindowstart twstart windowfrom windowopen earliest readytime",
        ),
        "window_end": (
            units.MINUTES,
            "windowend timewindowend twend windowto windowclose latest duetime",
        ),
        "release_min": (units.MINUTES, "release releasetime"),
        "skills": (units.NONE, "skills skill requiredskills"),
        "on_board": (units.NONE, "onboard"),
        "skip_penalty": (units.PER_STOP, "skippenalty"),
        "late_cost_per_min": (units.PER_MINUTE, ""),
        **dict.fromkeys(("late_min", "parking_min"), (units.MINUTES, "")),
        **dict.fromkeys(("priority", "rank"), (units.NONE, "")),
        "reload_min": (units.MINUTES, "reload reloadtime"),
        "charger": (units.NONE, "depotcharger"),
        "charge_window": (units.MINUTES, "chargewindow"),
        "capacity": (units.COUNT, "capacity plugs bays"),
        "power_kw": (units.KW, "power chargingpower"),
        "price_per_kwh": (units.PER_KWH, "priceperkwh pricekwh tariff"),
        "site_kw": (units.KW, "sitepower sitelimit gridlimit gridconnection"),
        "setup_min": (units.MINUTES, ""),
        "busy": (units.MINUTES, ""),
        **dict.fromkeys(("min_kw", "site_load_kw", "peak_paid_kw"), (units.KW, "")),
        "peak_cost_per_kw": (units.PER_KW, ""),
        "efficiency": (units.SHARE, ""),
        **dict.fromkeys(("current", "site", "day"), (units.NONE, "")),
        "swap_min": (units.MINUTES, "swap swaptime swapduration"),
        "price_per_swap": (units.PER_STOP, "priceperswap swapprice"),
        "swap_price_per_kwh": (units.PER_KWH, ""),
        "batteries": (units.COUNT, "batteries"),
        "pack_kind": (units.NONE, ""),
        "pack_kwh": (units.PACK, ""),
        "recharge_min": (units.MINUTES, "recharge rechargetime"),
        "recharge_kw": (units.KW, ""),
        "busy_packs": (units.NONE, "busypacks"),
        "pair": (units.NONE, ""),
        "extra": (units.NONE, ""),
        "status": (units.NONE, f"{_STATUS} orderstatus stationstatus chargerstatus 订单状态"),
        **dict.fromkeys(chain(*WINDOWS[1:], PICKUP_WINDOW), (units.MINUTES, "")),
        "pickup_service_min": (units.MINUTES, ""),
        **dict.fromkeys(("pickup_lat", "pickup_lon"), (units.DEGREES, "")),
        **dict.fromkeys(("pickup_x", "pickup_y"), (units.KM, "")),
        "pickup_lat_lon": (units.NONE, ""),
    },
    {
        Rank.STAND_IN: {
            "id": f"{PLACE_IDS} {ORDER_IDS} {NAMES}",
            "type": "kind ordertype jobtype 类型 节点类型 站点类型 订单类型 任务类型",
            "lat": "纬度 緯度",
            "lon": "经度 經度",
            "x": "x坐标 横坐标",
            "y": "y坐标 纵坐标",
            "demand": "load quantity qty weight 需求 需求量 重量 货物重量 总重量 货重 配送量",
            "pickup": "取货量 取货重量 回收量",
            "window_start": "open opens",
            "window_end": "close closes",
            "skip_penalty": "penalty",
            "swap_min": "换电时间 换电时长",
            "price_per_swap": "换电价格 换电费 换电费用 换电成本",
            "batteries": "电池数 电池数量 备用电池 备用电池数",
        },
        Rank.HINT: {
            "lat_lon": "coordinates coords gps position location geolocation destination",
            "pickup_lat_lon": "origin",
            "demand": "kg kgs kilos kilograms wt mass grossweight totalweight orderweight "
            "loadweight gewicht poids peso",
            "pickup": "collect collection",
            "service_min": "unload unloading unloadtime unloadingtime dwell stopduration "
            "timeonsite 服务时间 服务时长 卸货时间 卸货时长 装卸时间 停留时间",
            "window": "timeslot deliveryslot slot openinghours 时间窗 时间窗口 配送时间 "
            "配送时段 送货时间 收货时间 营业时间 开放时间",
            "window_start": "openfrom openingtime deliverfrom deliveryfrom deliverafter timefrom "
            "notbefore earliesttime earliestarrival earliestdelivery 最早时间 最早到达时间 "
            "最早送达时间 最早服务时间 最早收货时间 开始时间 时间窗开始 左时间窗 时间窗下限",
            "window_end": "opento openuntil closingtime deliverby deliveruntil deliverbefore "
            "timeto notafter deadline latesttime latestarrival latestdelivery 最晚时间 "
            "最迟时间 最晚到达时间 最晚送达时间 最晚服务时间 最晚收货时间 结束时间 截止时间 "
            "时间窗结束 右时间窗 时间窗上限",
            "release_min": "released goodsready",
            "late_cost_per_min": "latecost latepenalty latefee latecharge lateness latenesscost "
            "latenesspenalty delaycost delaypenalty verspätungskosten 迟到成本 迟到惩罚 迟到罚金",
            "late_min": "maxlate maxlateness maximumlateness maxdelay maximumdelay latelimit "
            "latetolerance latenesstolerance allowedlateness latenessallowed alloweddelay "
            "maybelate grace graceperiod maxverspätung 最大迟到 允许迟到 允许迟到时间",
            "parking_min": "parking parkingtime timetopark parkzeit 停车时间 停车时长",
            "priority": "priority prio orderpriority deliverypriority customerpriority "
            "prioritylevel importance urgency priorität priorité prioridad 优先级",
            "rank": "priorityrank",
            "capacity": "connectors sockets ports outlets chargepoints chargingpoints stalls "
            "充电桩数 充电桩数量 桩数 充电枪数 充电枪数量 枪数 工位数",
            "power_kw": "kw maxpower chargerpower 功率 充电功率 额定功率",
            "price_per_kwh": "price energyprice electricityprice costperkwh costkwh electricityfee "
            "电价 电费 充电价格 充电单价 分时电价",
            "site_kw": "配电容量 总功率",
            "setup_min": "setup setuptime",
            "busy": "busy",
            "charger": "charger",
            "charge_window": "chargingwindow charginghours chargingtimes plugin pluggedin "
            "plugintime plugintimes pluginhours pluginwindow",
            "min_kw": "minkw minpower minimumpower mincharge minchargingpower 最小功率",
            "efficiency": "efficiency chargingefficiency chargerefficiency 效率 充电效率",
            "current": "current currenttype acdc powertype 电流类型 交直流",
            "site_load_kw": "siteload buildingload baseload otherload backgroundload 基础负荷",
            "peak_cost_per_kw": "peakcost peakprice peakcharge demandcharge capacitycharge "
            "leistungspreis 需量电价",
            "peak_paid_kw": "peakpaid paidpeak peaksofar billedpeak contractedpeak",
            "day": f"{_DAYS} deliverydate deliveryday deliverydays servicedate serviceday "
            "routedate routeday visitday visitdays lieferdatum liefertag 配送日期 送货日期",
            "batteries": "packs sparepacks chargedpacks batterypacks sparebatteries "
            "chargedbatteries",
            "pack_kind": _PACK,
            "pack_kwh": "packsize packcapacity batterysize batterycapacity 电池容量",
            "recharge_kw": "rechargepower rechargingpower rechargerate packchargingpower "
            "packchargepower 电池充电功率 单仓充电功率",
            "price_per_swap": "swapfee swapcost feeperswap costperswap",
        },
    },
    {
        "sitekw": ("site_kw", Rank.OWN),
        "latecostpermin": ("late_cost_per_min", Rank.OWN),
        "latemin": ("late_min", Rank.HINT),
        "prio(rity)?1(is)?(high|top|first|most|urgent).*": ("rank", Rank.HINT),
        f"{_PRICE}([km]wh|度)": ("price_per_kwh", Rank.HINT),
        "(swap(price|fee|cost|tariff)|换电(价格|单价|费用?)).{0,9}([km]wh|度|千瓦时)(p|ct?)?": (
            "swap_price_per_kwh",
            Rank.STAND_IN,
        ),
        "recharg(e|ing)(in)?kw(perpack|pack)?": ("recharge_kw", Rank.STAND_IN),
        "(pack|battery)kwh": ("pack_kwh", Rank.HINT),
    },
    WINDOW,
)
PICKUP_MARK = "pick ?(up)?|collect(ion)?|origin|sender|shipper|取货|提货|发货|装货"
# A mark beside another header of places, the field that it makes of that one's, and for which.
MARKS = {
    "drop ?(off)?|delivery|dest(ination)?|customer|recipient|consignee|stop|site|station|gps|geo"
    "|to|end|送货|收货|卸货|终点|目的地|客户|站点": ("{}", POSITIONS),
    "drop ?(off)?|delivery|送货|收货": ("{}", (*WINDOW, "service_min")),
    f"{PICKUP_MARK}|source|from|start|store|shop|restaurant|起点": (
        "pickup_{}",
        (*POSITIONS, *WINDOW, "service_min"),
    ),
    "1|first": ("{}", WINDOW),
    "2|second": ("{}_2", WINDOW),
    "3|third": ("{}_3", WINDOW),
}

_LEVEL = "(now|today|atstart)?(in)?(k?wh|度|千瓦时|%|percent|pct)?(now)?"
_CHARGE = "(soc|charge|stateofcharge|battery|电量)(level)?"
_RATE = "(k?wh(per)?(100)?(km|mi|miles?)|(km|mi|miles)(per)?kwh)"

VEHICLES = Vocabulary(
    {
        "id": (units.NONE, "id vehicleid vanid truckid"),
        "count": (units.COUNT, "count"),
        "depot": (units.NONE, "depot startdepot homedepot"),
        "load_capacity": (units.LOAD, "loadcapacity payload maxload maxpayload payloadcapacity"),
        "battery_kwh": (units.KWH, "battery batterycapacity batterysize usablebattery kwh"),
        "consumption_kwh_per_km": (units.CONSUMPTION, ""),
        "range_km": (units.KM, "range"),
        **dict.fromkeys(("initial_kwh", "reserve_kwh", "end_kwh", "leave_kwh"), (units.LEVEL, "")),
        "max_ac_kw": (units.KW, ""),
        "max_charge_kw": (units.KW, "maxcharge maxchargepower maxchargingpower chargingpower"),
        "can_swap": (units.NONE, "canswap"),
        **dict.fromkeys(("pack", "fuel", "day"), (units.NONE, "")),
        "fixed_cost": (units.PER_VEHICLE, "fixedcost dailycost costperday costday"),
        "cost_per_km": (units.PER_KM, "costperkm costkm costpermile costmile costpermi costmi"),
        "cost_per_hour": (units.PER_HOUR, "costperhour costhour costh hourlycost hourlyrate"),
        "shift": (units.MINUTES, "shift workinghours"),
        "shift_start": (units.MINUTES, "shiftstart shiftfrom earliestdeparture"),
        "shift_end": (units.MINUTES, "shiftend shiftto latestreturn"),
        "max_duration_min": (units.MINUTES, "maxduration"),
        **dict.fromkeys((*OF_WORK, "break_after"), (units.MINUTES, "")),
        "overtime_per_hour": (units.PER_HOUR | units.TIMES, ""),
        "speed_factor": (units.TIMES, ""),
        "profile": (units.NONE, ""),
        "max_km": (units.KM, "maxkm maxdistance maxmiles maxmileage distancelimit"),
        "max_stops": (units.COUNT, "maxstops maxdrops maxorders maxcustomers maxtasks stoplimit"),
        "skills": (units.NONE, "skills skill"),
        "end_depot": (units.NONE, "enddepot"),
        "start_at": (units.NONE, "startat"),
        **dict.fromkeys(("lat", "lon"), (units.DEGREES, "")),
        **dict.fromkeys(("x", "y"), (units.KM, "")),
        "lat_lon": (units.NONE, ""),
        "initial_load": (units.LOAD, "initialload"),
        "load_kwh_per_km": (units.NONE, "loadkwhperkm"),
        "returns": (units.NONE, "returns returntodepot returnstodepot"),
        "reload_depots": (units.NONE, "reloaddepots reloaddepot reloadat reload reloads canreload"),
        "breaks": (units.MINUTES, "breaks break lunch lunchbreak breakduration breaklength"),
        "break_window": (units.MINUTES, "breakwindow lunchwindow"),
        "status": (units.NONE, f"{_STATUS} vehiclestatus 车辆状态"),
        "extra": (units.NONE, ""),
    },
    {
        Rank.STAND_IN: {
            "id": f"{VEHICLE_IDS} {MODELS}",
            "count": "quantity qty 数量 车辆数 车辆数量",
            "depot": "所属仓库 所属车场",
            "load_capacity": "capacity 载重 载重量 额定载重 最大载重 核定载质量 容积 最大容积",
            "battery_kwh": "电池容量 额定电量 总电量",
            "range_km": "续航 续航里程 续驶里程",
            "max_charge_kw": "充电功率 最大充电功率",
            "can_swap": "可换电 是否换电 支持换电",
            "fixed_cost": "固定成本 固定费用",
            "cost_per_km": "每公里成本 里程成本 单位距离成本 运输成本",
            "cost_per_hour": "每小时成本 时间成本",
            "shift": "工作时间 班次时间",
            "shift_start": "start starttime from availablefrom 上班时间 开始时间 发车时间",
            "shift_end": "end endtime finish finishtime to until availableuntil 下班时间 结束时间",
            "breaks": "休息时间 午休 午休时间",
        },
        Rank.HINT: {
            "pack": _PACK,
            "max_ac_kw": "maxac ac acpower accharging accharge maxacpower maxaccharge aclimit "
            "onboardcharger obc 车载充电机",
            "max_charge_kw": "maxdc dc dcpower dccharging dccharge maxdcpower maxdccharge dclimit",
            "shift": "shifts",
            "max_driving_min": "maxdriving maxdrivingtime maxdrive maxdrivetime maxtraveltime "
            "maximumdriving maximumdrivingtime drivinglimit drivingtimelimit maxlenkzeit lenkzeit "
            "最长驾驶时间 最大驾驶时间",
            "overtime_after_min": "overtimeafter overtimefrom overtimethreshold otafter "
            "regulartime überstundenab 标准工时",
            "overtime_per_hour": "overtimerate overtimepay overtimecost overtimewage otrate "
            "overtimefactor overtimemultiplier überstundensatz 加班费 加班工资",
            "guaranteed_min": "guaranteed guaranteedtime guaranteedpaid minimumpaid minpaid "
            "paidminimum minimumshift minshift mindeststunden 保底工时",
            "break_after": "breakafter lunchafter breakwithin pausenach",
            "speed_factor": "speedfactor relativespeed speedmultiplier 速度系数",
            "profile": "profile routingprofile roadprofile travelprofile vehicleprofile",
            "lat": "lat latitude currentlat currentlatitude",
            "lon": "lon lng long longitude currentlon currentlng currentlongitude",
            "lat_lon": "latlon latlng latlong coordinates gps position location currentlocation",
            "x": "x",
            "y": "y",
            "day": f"{_DAYS} workingdays workdays shiftdate shiftday",
            "fuel": "fuel fueltype powertrain drivetrain propulsion 燃料类型 能源类型 动力类型",
        },
    },
    {
        f"(consumption|efficiency|energyuse|usage)(in)?({_RATE}|(per)?(100)?(km|mi|miles?))?"
        f"|{_RATE}|(百公里|每公里|单位)?(电耗|能耗|耗电量?).*": (
            "consumption_kwh_per_km",
            Rank.OWN,
        ),
        f"(initial|start(ing)?|current|departure|剩余|当前|初始|起始|出发){_CHARGE}{_LEVEL}"
        f"|initial{_LEVEL}|start(kwh|%)|(soc|charge|stateofcharge|(battery|charge)level|batterysoc)"
        f"{_LEVEL}|(battery|电量)(now)?(%|percent|pct)(now)?": ("initial_kwh", Rank.OWN),
        f"(reserve({_CHARGE})?|(min(imum)?|最低|安全){_CHARGE}){_LEVEL}": ("reserve_kwh", Rank.OWN),
        f"(end|final|return|返回){_CHARGE}{_LEVEL}|end(kwh|%)": ("end_kwh", Rank.OWN),
        f"(leave|leaving|target|min(imum)?departure)({_CHARGE}{_LEVEL}|kwh|%)": (
            "leave_kwh",
            Rank.HINT,
        ),
        f"{_PRICE}(100)?(km|mi|miles?)": ("cost_per_km", Rank.STAND_IN),
        "capacityk?wh": ("battery_kwh", Rank.OWN),
        "(regular|standard|normal|basic)hours": ("overtime_after_min", Rank.HINT),
        "min(imum)?hours": ("guaranteed_min", Rank.HINT),
        "overtimeper(hour|hr?)": ("overtime_per_hour", Rank.HINT),
        "max(imum)?(working)?hours": ("max_duration_min", Rank.OWN),
    },
    SHIFT,
)

UNITS = {**PLACES.fields, **VEHICLES.fields}
