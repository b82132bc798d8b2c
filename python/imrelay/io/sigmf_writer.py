"""Writes SigMF: the samples as they come, and the metadata at the end."""

import errno
import io
import os
import tarfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._core import version
from ..errors import concerning
from ..params.kinds import ParameterError
from .clashes import refuse_clashes
from .conversion import LINK_RATE_FIELD
from .endpoints import Options
from .sample_files import FileOutput, Format
from .sigmf_reader import DATA, META, sibling

# The namespace of our own fields, such as "imrelay:profile".
EXTENSION = {"name": "imrelay", "version": "1.0.0", "optional": True}
MAX_ANNOTATIONS = 100_000


class SigmfOutput(FileOutput):
    """A pair of files, named by either, or a `.sigmf` archive."""

    keeps_annotations = True

    def __init__(self, path: Path, format: Format, options: Options) -> None:
        if path.suffix.lower() not in (META, DATA, ".sigmf"):
            rule = f"can be read but not written; end the name in {META} or .sigmf"
            raise ParameterError("endpoint", str(path), rule)
        self._is_archive = path.suffix.lower() == ".sigmf"
        self._target = path if self._is_archive else sibling(path, META)
        data = self._scratch("data") if self._is_archive else sibling(path, DATA)
        refuse_clashes(options.files_in_use, {"endpoint": self._target})
        if self._target.is_dir():
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR), str(self._target))
        if not os.access(self._target if self._target.exists() else path.parent, os.W_OK):
            number = errno.EACCES if path.parent.exists() else errno.ENOENT
            raise OSError(number, os.strerror(number), str(self._target))

        self.sample_rate = options.sample_rate
        is_converted = LINK_RATE_FIELD in options.fields  # which came with version 1.1.0
        self.fields = {
            "core:datatype": format.datatype,
            "core:num_channels": options.channels,
            "core:recorder": f"gr-imrelay {version}",
            "core:extensions": [EXTENSION | ({"version": "1.1.0"} if is_converted else {})],
            **({"core:sample_rate": options.sample_rate} if options.sample_rate else {}),
            **options.fields,
        }
        self._capture = {"core:frequency": options.frequency} if options.frequency else {}
        self._annotations: list[dict[str, Any]] = []
        self._dropped_annotations = 0
        self._check_metadata()
        super().__init__(str(data), format, options)
        self.files = (self._target, data)

    def annotate(self, start: int, count: int, fields: Mapping[str, object]) -> None:
        if len(self._annotations) == MAX_ANNOTATIONS:
            self._dropped_annotations += 1
            return
        extent = {"core:sample_start": int(start), "core:sample_count": int(count)}
        self._annotations.append({**fields, **extent})

    def counters(self) -> dict[str, int]:
        return super().counters() | {"dropped_annotations": self._dropped_annotations}

    def _metadata(self) -> Any:
        import sigmf

        annotations = sorted(self._annotations, key=lambda each: each["core:sample_start"])
        return sigmf.SigMFFile(
            metadata={
                "global": {"core:version": sigmf.__specification__, **self.fields},
                "captures": [{"core:sample_start": 0, **self._capture}],
                "annotations": annotations,
            }
        )

    def _check_metadata(self) -> None:
        from jsonschema import ValidationError

        try:
            metadata = self._metadata()
            metadata.validate()
            metadata.dumps()
        except (ValidationError, TypeError) as error:
            cause = str(error).splitlines()[0]
            raise ValueError(f"{self._target}: not valid as SigMF metadata: {cause}") from None

    def _scratch(self, part: str) -> Path:
        return self._target.with_name(f".{self._target.name}.{os.getpid()}.{part}")

    def _finish(self) -> None:
        text = f"{self._metadata().dumps()}\n".encode()
        if not self._is_archive:
            with concerning(self._target):
                self._target.write_bytes(text)
            return
        stem, packed = self._target.stem, self._scratch("tar")
        try:
            with tarfile.open(packed, "w", format=tarfile.PAX_FORMAT) as tar:
                entry = tar.gettarinfo(self.name, f"{stem}/{stem}{META}")
                entry.size = len(text)
                tar.addfile(entry, io.BytesIO(text))
                tar.add(self.name, f"{stem}/{stem}{DATA}")
            packed.replace(self._target)
        except OSError as error:
            packed.unlink(missing_ok=True)
            cause = f"{error.strerror}; the bare samples are in {self.name}"
            raise OSError(error.errno, cause, str(self._target)) from None
        Path(self.name).unlink()
