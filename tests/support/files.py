"""Scenarios written to a test's folder."""

import json

from restarea.scenarios import load

ROADS = range(8)  # separate ones, each busier than the last, with three sites of 10 bays
BUSY_ROADS = {
    "l.csv": "from,to,minutes\n" + "".join(f"A{n},B{n},120\n" for n in ROADS),
    "n.csv": "id,lon,lat\n" + "".join(f"A{n},0,{n}\nB{n},1.4,{n}\n" for n in ROADS),
    "od.csv": "from,to,trucks\n" + "".join(f"A{n},B{n},{30 + 75 * n}\n" for n in ROADS),
    "s.csv": "id,lon,lat,capacity\nfar,3,3,30\n"
    + "".join(f"{n}{k},{0.35 * k:.2f},{n},10\n" for n in ROADS for k in (1, 2, 3)),
    "s.toml": """
        network = { links = "l.csv", nodes = "n.csv" }
        trips = { od = "od.csv", buffer_min = 0 }
        sites = { file = "s.csv", existing = true }
        rules = { preset = "eu", nights = true }
    """,
}


def written(folder, files, settings=None):
    """Write text or bytes by file name, and load a scenario with these settings."""
    for name, content in ({"s.toml": ""} | files).items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return load(folder / "s.toml", settings)


def network_of(folder, files, **keys):
    """The scenario of the first file's network, with one random trip."""
    network = {"links": next(iter(files), None)} | keys
    return written(folder, files, {"network": network, "trips": {"random": 1, "buffer_min": 0}})


def geojson(*lines, **members):
    """A line is its coordinates, or its coordinates and properties as a tuple."""
    features = [
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": c}, "properties": p}
        for c, p in (line if isinstance(line, tuple) else (line, {}) for line in lines)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features} | members)
