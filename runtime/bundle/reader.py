"""Open a bundle, refusing one that is damaged, edited or beyond the limits, and read its files."""

import hashlib
from dataclasses import dataclass
from pathlib import Path

from runtime.bundle.checks import manifest_fault
from runtime.bundle.manifest import FORMAT, Manifest
from runtime.bundle.paths import MANIFEST, STAGING, file_hash, first_link
from runtime.errors import InputError
from runtime.support.hints import command
from runtime.support.strict_json import brief, check_file, read_json
from runtime.version import __version__

MAX_FILE_BYTES = 4 * 2**30


@dataclass(frozen=True)
class Bundle:
    path: Path
    manifest: Manifest
    digest: str  # SHA-256 of the manifest, which holds every other file's hash
    checks_hashes: bool = False

    def read(self, name: str) -> str:
        """The text of a file that the manifest lists."""
        if name not in self.manifest.files:
            raise InputError(f"{self.path / MANIFEST}: it lists no file {brief(name)}. {_rebuild()}")
        path = _member(self.path, name)
        raw = path.read_bytes()
        # Checked again, as a build may replace the bundle while a long run is reading it.
        if self.checks_hashes and hashlib.sha256(raw).hexdigest() != self.manifest.files[name]:
            raise InputError(f"{path}: the file changed after the bundle was opened. Repeat the command.")
        try:
            return raw.decode().replace("\r\n", "\n")
        except UnicodeDecodeError as error:
            line = 1 + raw.count(b"\n", 0, error.start)
            raise InputError(f"{path}, line {line}: this is not UTF-8 text. {_rebuild()}") from None


def open_bundle(path: str | Path, *, check_hashes: bool = True) -> Bundle:
    """Check and open the bundle in the folder `path`. Without `check_hashes`, its QASM may have been edited."""
    folder = Path(path)
    if not (folder / MANIFEST).is_symlink() and not (folder / MANIFEST).exists():
        cause = (
            f"it has no {MANIFEST}" if folder.is_dir() else "it is a file" if folder.exists() else "it does not exist"
        )
        raise InputError(f"{folder} is not a bundle: {cause}. Give the folder that `{command('build')}` wrote.")
    if (folder / STAGING / "new" / MANIFEST).exists() and any((folder / STAGING / "old").rglob("*.qasm")):
        raise InputError(f"{folder}: a build is replacing this bundle, or was cut off doing so. Build it again.")
    data, raw = read_json(_member(folder, MANIFEST), _rebuild())
    if isinstance(data, dict) and type(found := data.get("format")) is int and found > FORMAT:
        raise InputError(
            f"{folder / MANIFEST}: the bundle has format {brief(found)}, and tailshare {__version__} reads format "
            f"{FORMAT} and earlier. Upgrade tailshare, or build the bundle with this version."
        )
    if fault := manifest_fault(data):
        raise InputError(f"{folder / MANIFEST}: {fault}. {_rebuild()}")
    manifest = Manifest.from_json(data)
    members = {_member(folder, name): digest for name, digest in manifest.files.items()}
    for member, digest in members.items():
        if check_hashes and file_hash(member) != digest:
            raise InputError(f"{member}: {_mismatch(member)} {_rebuild()}")
    return Bundle(folder, manifest, hashlib.sha256(raw).hexdigest(), check_hashes)


def _rebuild() -> str:
    return f"Restore the bundle, or build it again with `{command('build')}`."


def _member(folder: Path, name: str) -> Path:
    if link := first_link(folder, name):
        raise InputError(f"{link}: this is a symbolic link, which could lead outside the bundle. {_rebuild()}")
    check_file(folder / name, MAX_FILE_BYTES, _rebuild())
    return folder / name


def _mismatch(path: Path) -> str:
    with path.open("rb") as stream:
        has_windows_line_ends = b"\r\n" in stream.read(4096)
    cause = "its SHA-256 is not the manifest's, so it was edited or damaged."
    if has_windows_line_ends:
        cause += " Its line ends were changed to CRLF; in git, mark bundles `-text` in .gitattributes."
    return cause
