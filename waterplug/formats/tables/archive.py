"""Zip archives, with a cap on what they may unpack to."""

from __future__ import annotations

import io
import zipfile
from collections.abc import Mapping

from waterplug.formats.input_file import InputFile
from waterplug.model.errors import InputError
from waterplug.model.findings import Finding

MAX_UNZIPPED_BYTES = 200 * 2**20


def open_archive(file: InputFile) -> zipfile.ZipFile:
    """The file as a zip archive. ``zipfile`` never unpacks more than a member's stated size."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(file.data))
    except (zipfile.BadZipFile, ValueError, NotImplementedError) as error:
        message = "the file is a damaged or incomplete zip archive"
        raise InputError(Finding("syntax", message, file.at(), "save it again")) from error
    if sum(member.file_size for member in archive.infolist()) > MAX_UNZIPPED_BYTES:
        message = f"the file unzips to over the limit of {MAX_UNZIPPED_BYTES >> 20} MiB"
        raise InputError(Finding("too-large", message, file.at()))
    return archive


def packed(members: Mapping[str, bytes]) -> bytes:
    """An archive with no times in it, so that the same members give the same bytes."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
