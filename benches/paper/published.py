"""The paper's means. Its Tables 5 and 6 are in the data folder's `central/reference.csv`."""

from evrp_heri import HacoParameters

# Table 2, and the values at which it holds the other two parameters.
HELD = HacoParameters(heuristic_weight=3, evaporation=0.1, greediness=0.7)
PARAMETERS: dict[str, dict[float, float]] = {
    "heuristic_weight": {2: 9127.64, 3: 8893.62, 4: 9207.57, 5: 8648.33},
    "evaporation": {0.1: 9002.25, 0.2: 8866.73, 0.3: 9003.82, 0.4: 8971.00},
    "greediness": {0.5: 8825.92, 0.6: 8764.76, 0.7: 9115.67, 0.8: 8992.04},
}

# Tables 3 and 4: cost, vehicles, swaps and seconds on C15.
GUROBI = {"unlimited": (1691.90, 4.4, 0.1, 3600), "limited": (1706.10, 4.4, 0.1, 3600)}
HACO = {"unlimited": (1637.78, 4.1, 0.5, 56.82), "limited": (1636.60, 4.1, 0.5, 57.87)}

# Table 7: total cost under partial and full charging, GAP11, and the ratio of the charging costs.
CHARGING = {
    "C15": (1637.94, 1680.35, 2.63, 0.38),
    "C25": (2230.02, 2321.54, 4.12, 0.31),
    "C50": (4312.64, 4494.69, 4.22, 0.30),
    "C100": (8699.16, 9011.92, 3.60, 0.30),
}

# Figure 12 is given in words only. These are Tables 5 to 7 on C100: cost, vehicles and swaps.
C100 = {"limited": (8699.17, 21.1, 4.3), "unlimited": (8690.24, 21.3, 3.5)}

# Figure 13, from 4 to 12 plugs, as section 5.5 gives it: the change in per cent.
FOUR_TO_TWELVE = {"charging": 19.65, "swaps": -51.39, "energy": -4.78}
