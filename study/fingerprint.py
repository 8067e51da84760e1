"""What tells one state of this program's code from another."""

import hashlib
from functools import cache
from importlib import import_module
from importlib.metadata import version
from pathlib import Path


@cache
def code_fingerprint() -> str:
    """The version, and a digest of the code that makes results. Line ends play no part."""
    digest = hashlib.sha256()
    for name in "scenarios", "optimize", "sim", "study":
        folder = Path(import_module(f"...{name}", __name__).__path__[0])
        for path in sorted(folder.rglob("*.py"), key=Path.as_posix):
            digest.update(path.read_bytes().replace(b"\r\n", b"\n"))
    return f"{version('restarea')}+{digest.hexdigest()[:8]}"
