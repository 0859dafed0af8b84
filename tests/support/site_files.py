"""One made-up site in every format that `wfopt import` reads."""

import json

CORNERS = [[8.0, 55.0], [8.03, 55.0], [8.03, 55.02], [8.0, 55.02]]
BOUNDARY = "lon,lat\n" + "".join(f"{x},{y}\n" for x, y in CORNERS)
_PERCENT = {0: 10, 90: 20, 180: 30, 270: 40}
ROSE = "wd,ws,weight\n" + "".join(
    f"{wd},{ws},{share / 2}\n" for wd, share in _PERCENT.items() for ws in (6, 10)
)
WEIBULL = "direction,frequency,A,k\n0,10,7,2\n90,20,8,2.1\n180,30,9,2.2\n270,40,10,2.4\n"
TAB = "Made up\n55.0 8.0 70.0\n4 1.00 0.00\n10.0 20.0 30.0 40.0\n"
TAB += "4.0 0 0 0 0\n8.0 500 500 500 500\n12.0 500 500 500 500\n"
_SAMPLES = [f"{ws},{wd}" for wd, share in _PERCENT.items() for ws in (6, 10) * (share // 10)]
SERIES = "Timestamp,WS,WD\n" + "".join(
    f"2024-01-01 {hour:02}:00,{row}\n" for hour, row in enumerate([",", *_SAMPLES, "-999,-999", "NaN,10"])
)
_POINTS = [(4, 60, 0.8), (8, 700, 0.8), (12, 2000, 0.6), (25, 2000, 0.1)]
TURBINE = "ws,P,ct\n" + "".join(f"{speed},{power},{thrust}\n" for speed, power, thrust in _POINTS)
WTG = (
    '<WindTurbineGenerator RotorDiameter="80"><SuggestedHeights><Height>70</Height></SuggestedHeights>\n'
    '<PerformanceTable AirDensity="1.225"><StartStopStrategy LowSpeedCutIn="4" HighSpeedCutOut="25"/>'
    "<DataTable>\n"
    + "".join(
        f'<DataPoint WindSpeed="{v}" PowerOutput="{p}000" ThrustCoEfficient="{ct}"/>\n'
        for v, p, ct in _POINTS
    )
    + "</DataTable></PerformanceTable></WindTurbineGenerator>"
)


def geojson(corners):
    return json.dumps(
        {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [[*corners, corners[0]]]}}
    )
