"""Scenarios written to a test's folder."""

import json
import tomllib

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


ROAD = {
    "l.csv": "from,to,minutes\nA,B,30\nB,C,30\nC,D,30\n",
    "n.csv": "id,lon,lat\nA,-93.6,41.2\nB,-93.6,41.55\nC,-93.6,41.9\nD,-93.6,42.25\n",
    "t.csv": "id,origin,destination,depart_min,buffer_min\nt,A,D,0,15\n",
}


UNSET = object()


def on_a_road(folder, key, name, content, **settings):
    """Three links north through Iowa, with one more file as this key. `a__b` is the key `a.b`."""
    keys = {"network.links": "l.csv", "network.nodes": "n.csv", "trips.file": "t.csv"}
    keys |= {"trips.od": {"trips.file": None}, "network.links": {"network.nodes": None}}.get(
        key, {}
    )
    keys |= {"sites.existing": True} if key == "sites.file" else {}
    keys |= {key: name} | {k.replace("__", "."): value for k, value in settings.items()}
    keys = {name: value for name, value in keys.items() if value is not UNSET}
    return written(folder, ROAD | ({} if content is None else {name: content}), keys)


def answers(error):
    """The lines of TOML that its first question offers, each as keys for `on_a_road`."""
    found = []
    for line in error.problems[0].splitlines()[1:]:
        key, _, value = line.strip().partition(" = ")
        assert tomllib.loads(line)
        found.append({key.replace(".", "__"): tomllib.loads(f"value = {value}")["value"]})
    return found


def said(scenario):
    """Its warnings, and what `check` notes of each file."""
    return " ".join([*scenario.warnings, *scenario.readings.values()])
