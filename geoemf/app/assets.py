"""The page and its scripts. All come from installed packages, and none from the network."""

import json
import re
from pathlib import Path

from starlette.requests import Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route
from xstatic.pkg import leaflet

_OWN = Path(__file__).with_name("static")
_OF_RESULTS = Path(__file__).parents[1] / "writers" / "web" / "assets"  # these draw a preview's map
_LEAFLET = Path(leaflet.BASE_DIR)
_OWN_SCRIPTS = ("words", "requests", "draft", "forms", "sliders", "drawing", "figures", "probe", "scene_view")
_SCRIPTS = (
    _LEAFLET / "leaflet.js",
    *(_OF_RESULTS / f"{name}.js" for name in ("page", "map_cells", "map_features", "map_readout")),
    *(_OWN / f"{name}.js" for name in (*_OWN_SCRIPTS, "files", "start", "main")),
)
_STYLES = (_LEAFLET / "leaflet.css", _OF_RESULTS / "page.css", _OF_RESULTS / "map.css", _OWN / "app.css")
_OTHER_FILES = re.compile(r"//# sourceMappingURL=\S+|background-image: url\(images/[^)]*\);")


def _joined(paths: tuple[Path, ...]) -> str:
    return _OTHER_FILES.sub("", "\n".join(path.read_text(encoding="utf-8") for path in paths))


def asset_routes(token: str) -> list[Route]:
    async def page(_: Request) -> Response:
        return HTMLResponse(_joined((_OWN / "index.html",)).replace("{token}", token))

    async def script(_: Request) -> Response:
        texts = {path.stem: json.loads(path.read_bytes()) for path in sorted(_OWN.glob("texts/*.json"))}
        return Response(
            f"const TEXTS = {json.dumps(texts)};\n{_joined(_SCRIPTS)}", media_type="text/javascript"
        )

    async def styles(_: Request) -> Response:
        return Response(_joined(_STYLES), media_type="text/css")

    return [Route("/", page), Route("/app.js", script), Route("/app.css", styles)]
