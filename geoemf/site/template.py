"""Site files to start from."""

from importlib import resources
from pathlib import Path

from geoemf.errors import OutputError


def write_site_template(kind: str, path: Path) -> None:
    """Write the template of a kind of site. From then on the file is the user's, and is never replaced."""
    content = (resources.files("geoemf") / "templates" / f"{kind}.toml").read_bytes()
    if path.exists():
        raise OutputError(f"{path} exists already. Choose another name.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
        try:
            with file:
                file.write(content)
        except BaseException:
            path.unlink()
            raise
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror}. Check free space and permissions."
        ) from error
