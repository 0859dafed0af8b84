"""One made-up site in every format that `wfopt import` reads."""

import io
import json
import zipfile
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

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


LIB = "Made up<coordinates>8.0,55.0,0.0</coordinates>\n2 2 4\n0.000 0.030\n50 200\n" + "".join(
    f"10 20 30 40\n{f'{low} ' * 4}\n2 2 2 2\n{f'{low + 2} ' * 4}\n2 2 2 2\n" for low in (9, 7)
)
KML = (
    '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><Polygon><outerBoundaryIs><LinearRing><coordinates>'
    + " ".join(f"{x},{y},0" for x, y in [*CORNERS, CORNERS[0]])
    + "</coordinates></LinearRing></outerBoundaryIs></Polygon></Placemark></kml>"
)
WKT = "SRID=4326;POLYGON ((" + ", ".join(f"{x} {y}" for x, y in [*CORNERS, CORNERS[0]]) + "))"
FLORIS = """hub_height: 70
rotor_diameter: 80
power_thrust_table:
  wind_speed: [4, 8, 12, 25]
  power: [60, 700, 2000, 2000]
  thrust_coefficient: [0.8, 0.8, 0.6, 0.1]
"""


def gis_file(name, layers=("lease",)):
    """The boundary, written by GDAL in the format of that name."""
    blobs = np.array([shapely.Polygon(CORNERS).wkb], dtype=object)
    for layer in layers:
        pyogrio.raw.write(name, blobs, [], [], layer=layer, geometry_type="Polygon", crs="EPSG:4326")
    return Path(name).read_bytes()


def zipped(files):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return stream.getvalue()
