"""gzip, bzip2 and xz."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

from verify.errors import InputError
from verify.system.limits import MAX_FILE_BYTES

_OPENERS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    rb"BZh[1-9](?:1AY|\x17rE)": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_CHUNK = 1 << 20


def plain_name(name: str) -> PurePath:
    """The name without the suffix of its compression."""
    path = PurePath(name)
    return path.with_suffix("") if path.suffix.lower() in (".gz", ".bz2", ".xz") else path


def unpacked(name: str, data: bytes) -> bytes:
    """What `data` holds if it is compressed, and else `data`."""
    opener = next((opener for magic, opener in _OPENERS.items() if re.match(magic, data)), None)
    if opener is None:
        return data
    content = io.BytesIO()
    try:
        with opener(io.BytesIO(data)) as stream:
            while chunk := stream.read(_CHUNK):
                if content.tell() + len(chunk) > MAX_FILE_BYTES:
                    raise InputError(f"{name}: unpacks to more than the limit of {MAX_FILE_BYTES:,} bytes")
                content.write(chunk)
    except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
        raise InputError(f"{name}: a compressed file that is damaged or cut short: {error}") from None
    return content.getvalue()
