"""Starting and stopping the workbench."""

import html
import os
import secrets
import socket
import tempfile
import threading
import warnings
import webbrowser
from collections.abc import Callable
from pathlib import Path

import uvicorn
from starlette.applications import Starlette

import geoemf
from geoemf.app.assets import asset_routes
from geoemf.app.guard import Guard
from geoemf.app.routes import MENDABLE, Api, refusal
from geoemf.app.workspace import Workspace

_LOOPBACK = "127.0.0.1"
_BROWSER_START_SECONDS = 60


class _Server(uvicorn.Server):
    api: Api

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        """An export that is under way gets to remove its unfinished files."""
        for lane in self.api.lanes.values():
            lane.cancel()
        await super().shutdown(sockets)
        self.api.lanes["task"].close()


def serve(site: Path | None, port: int, opens_browser: bool, announce: Callable[[str], None]) -> None:
    """Run until the process is told to stop. `announce` gets the address once requests are taken."""
    warnings.simplefilter("ignore", geoemf.GeoemfWarning)  # the page shows them
    api, token = Api(Workspace(site)), secrets.token_urlsafe(32)
    with _listening(port) as listener:
        port = listener.getsockname()[1]
        app = Starlette(
            routes=[*asset_routes(token), *api.routes()], exception_handlers=dict.fromkeys(MENDABLE, refusal)
        )
        config = uvicorn.Config(
            Guard(app, token, port),
            ws="none",
            lifespan="off",
            proxy_headers=False,
            server_header=False,
            log_level="warning",
            access_log=False,
            limit_concurrency=256,
            timeout_keep_alive=600,
            timeout_graceful_shutdown=2,
        )
        server = _Server(config)
        server.api = api
        address = f"http://{_LOOPBACK}:{port}/?token={token}"
        announce(address)
        if opens_browser:
            _open_browser(address)
        _ = geoemf.preview_results  # loads the library now, and not in several threads at once
        server.run([listener])


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        raise geoemf.InputError(
            f"--port {port}: {os.strerror(error.errno or 0)}. Choose another port, or 0 for any free one."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _open_browser(address: str) -> None:
    """Through a private file, since every user of a machine can read the browser's command line."""
    with tempfile.NamedTemporaryFile("w", encoding="utf-8", suffix=".html", delete=False) as page:
        page.write(f'<!DOCTYPE html><meta http-equiv="refresh" content="0;url={html.escape(address)}">')
    path = Path(page.name)
    for thread in (
        threading.Thread(target=webbrowser.open, args=[path.as_uri()]),
        threading.Timer(_BROWSER_START_SECONDS, path.unlink, kwargs={"missing_ok": True}),
    ):
        thread.daemon = True
        thread.start()
