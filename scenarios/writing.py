"""Files that appear whole or not at all."""

import os
from collections.abc import Mapping
from pathlib import Path

from .errors import InputError


def write_files(contents: Mapping[Path, str | bytes]) -> None:
    """Write every file under another name first, and rename them only once all are written."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.part") for path in contents}
    try:
        for path, content in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists():
                path.open("ab").close()  # fails now if it is a folder, or locked by a spreadsheet
            drafts[path].write_bytes(content.encode() if isinstance(content, str) else content)
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written ({error.strerror}). Close it, or choose another place."
        ) from None
    finally:
        for draft in drafts.values():
            if draft.exists():
                draft.unlink()
