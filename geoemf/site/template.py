"""Site files to start from."""

import re
from importlib import resources
from pathlib import Path

from geoemf.errors import OutputError


def write_site_template(kind: str, path: Path, position_deg: tuple[float, float] | None = None) -> None:
    """Write the template of a kind of site. From then on the file is the user's, and is never replaced."""
    content = (resources.files("geoemf") / "templates" / f"{kind}.toml").read_text(encoding="utf-8")
    if position_deg:
        content = _placed(content, *position_deg)
    if path.exists():
        raise OutputError(f"{path} exists already. Choose another name.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
        try:
            with file:
                file.write(content.encode())
        except BaseException:
            path.unlink()
            raise
    except OSError as error:
        raise OutputError(
            f"Cannot write {path}: {error.strerror}. Check free space and permissions."
        ) from error


def _placed(template: str, lat: float, lon: float) -> str:
    """At the user's position, and naming no terrain, which is left to a fetch. Comments keep their column."""
    changes = {"lat": f"lat = {round(lat, 8)}", "lon": f"lon = {round(lon, 8)}", "dtm": '# dtm = "terrain"'}
    return re.sub(
        r"^(lat|lon|dtm) = [^#]*",
        lambda line: f"{changes[line[1]]} ".ljust(len(line[0])),
        template,
        flags=re.MULTILINE,
    )
