"""Scenarios written to a test's folder."""

import json

from restarea.scenarios import load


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
