"""What the page can ask for."""

import asyncio
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, ValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, HTMLResponse, JSONResponse, Response
from starlette.routing import Route

import geoemf
from geoemf.app.answers import ANSWERS, Question
from geoemf.app.faults import faults_of
from geoemf.app.lane import Control, Lane
from geoemf.app.workspace import OutsideFolderError, Workspace, position_of

# The library's pages hold their own scripts, and Plotly compiles some of its code as it runs.
_PAGE_POLICY = (
    "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; "
    "img-src data: blob:; frame-ancestors 'self'"
)
_STATUSES = ((geoemf.Cancelled, 409), (OutsideFolderError, 403), (geoemf.OutputError, 412))


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _NewSite(_Body):
    kind: Literal["fm", "tv", "mobile"]
    file: str
    lat: str
    lon: str


class _Save(_Body):
    tables: dict[str, Any]
    version: str


class _Export(_Body):
    command: Literal["plan", "coverage", "exposure"]
    version: str
    language: str | None = None
    filing: bool = False


class _Fetch(_Body):
    tables: dict[str, Any]
    command: Literal["plan", "coverage", "exposure"] | None = None
    language: str = "en"


class Api:
    """Between requests it keeps the saved site, the inputs that were read, and the newest 3D view."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self.lanes = {name: Lane() for name in (*ANSWERS, "task")}
        self._inputs = geoemf.InputCache()
        self._scene: dict[str, str] = {}
        self._exported: dict[str, dict[str, Path]] = {}

    def routes(self) -> list[Route]:
        return [
            Route("/api/site", self._site),
            Route("/api/site", self._save, methods=["PUT"]),
            Route("/api/site", self._create, methods=["POST"]),
            Route("/api/schema", self._schema),
            Route("/api/check", self._check, methods=["POST"]),
            Route("/api/answer/{lane}", self._answer, methods=["POST"]),
            Route("/api/export", self._export, methods=["POST"]),
            Route("/api/fetch", self._fetch, methods=["POST"]),
            Route("/api/progress", self._progress),
            Route("/api/cancel/{lane}", self._cancel, methods=["POST"]),
            Route("/scene/{name}", self._scene_page),
            Route("/results/{command}/{name}", self._result_file),
        ]

    async def _site(self, _: Request) -> Response:
        self._workspace.reload()
        return JSONResponse(self._workspace.described())

    async def _save(self, request: Request) -> Response:
        body = _Save.model_validate_json(await request.body())
        self._workspace.save(body.tables, body.version)
        return JSONResponse(self._workspace.described())

    async def _create(self, request: Request) -> Response:
        body = _NewSite.model_validate_json(await request.body())
        await self._task(lambda _: self._workspace.create(body.kind, body.file, body.lat, body.lon))
        return JSONResponse(self._workspace.described())

    async def _schema(self, _: Request) -> Response:
        return JSONResponse(geoemf.site_schema())

    async def _check(self, request: Request) -> Response:
        site = self._workspace.draft(Question.model_validate_json(await request.body()).tables)
        return JSONResponse({"position": position_of(site)})

    async def _answer(self, request: Request) -> Response:
        name = request.path_params["lane"]
        answer, question = _entry(ANSWERS, name), Question.model_validate_json(await request.body())
        self.lanes[name].cancel()  # also if the new draft is refused
        site = self._workspace.draft(question.tables)

        def work(control: Control) -> dict[str, Any]:
            with self._inputs.in_use():
                return answer(site, question, control)

        found = await self.lanes[name].run(work)
        if "scene" in found:
            key = secrets.token_hex(8)
            self._scene, found["scene"] = {key: found["scene"]}, f"/scene/{key}"
        return JSONResponse(found)

    async def _export(self, request: Request) -> Response:
        body = _Export.model_validate_json(await request.body())
        site, out = self._workspace.as_saved(body.version), self._workspace.results_folder(body.command)
        jobs: dict[str, Callable[..., Any]] = {
            "plan": geoemf.compute_plan,
            "coverage": geoemf.compute_coverage,
            "exposure": geoemf.assess_exposure,
        }

        def work(control: Control) -> list[Path]:
            result = jobs[body.command](site, **control)
            return geoemf.write_results(result, out, language=body.language, filing=body.filing, **control)

        self._exported[body.command] = {path.name: path for path in await self._task(work)}
        return JSONResponse({"folder": str(out), "files": list(self._exported[body.command])})

    async def _fetch(self, request: Request) -> Response:
        body = _Fetch.model_validate_json(await request.body())
        site = self._workspace.draft(body.tables)
        fetched = await self._task(lambda control: geoemf.fetch_data(site, command=body.command, **control))
        warnings = [notice.text(body.language) for notice in fetched.notices]
        return JSONResponse({"status": fetched.status, "warnings": warnings})

    async def _task(self, work: Callable[[Control], Any]) -> Any:
        """A job that writes is never cancelled by another."""
        if self.lanes["task"].is_busy:
            raise HTTPException(429, "An export or a download is running. Wait for it, or cancel it.")
        return await self.lanes["task"].run(work)

    async def _progress(self, _: Request) -> Response:
        return JSONResponse({name: lane.progress for name, lane in self.lanes.items() if lane.is_busy})

    async def _cancel(self, request: Request) -> Response:
        _entry(self.lanes, request.path_params["lane"]).cancel()
        return JSONResponse({})

    async def _scene_page(self, request: Request) -> Response:
        text = _entry(self._scene, request.path_params["name"]).encode(errors="replace")
        return HTMLResponse(text, headers={"Content-Security-Policy": _PAGE_POLICY})

    async def _result_file(self, request: Request) -> Response:
        """Only what this run has exported."""
        path = _entry(_entry(self._exported, request.path_params["command"]), request.path_params["name"])
        if path.is_symlink() or not await asyncio.to_thread(path.is_file):
            raise HTTPException(404, f"{path} is gone. Export it again.")
        is_page = path.suffix == ".html"
        return FileResponse(
            path,
            filename=path.name,
            content_disposition_type="inline" if is_page or path.suffix == ".pdf" else "attachment",
            headers={"Content-Security-Policy": f"sandbox allow-scripts; {_PAGE_POLICY}"}
            if is_page
            else None,
        )


def _entry(entries: dict[str, Any], name: str) -> Any:
    if name not in entries:
        raise HTTPException(404, f"There is no '{name}' here.")
    return entries[name]


async def refusal(_: Request, error: Exception) -> Response:
    """The answer to an error that the user can mend."""
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    if isinstance(error, ValidationError):
        problem = error.errors()[0]
        return JSONResponse({"error": f"The request is not valid: {problem['loc']} {problem['msg']}."}, 400)
    if isinstance(error, MemoryError):
        error = geoemf.InputError("The job does not fit in the free memory. Use a coarser or smaller raster.")
    status = next((status for kind, status in _STATUSES if isinstance(error, kind)), 422)
    return JSONResponse({"error": str(error), "faults": faults_of(str(error))}, status)


MENDABLE = (geoemf.GeoemfError, HTTPException, ValidationError, MemoryError, OSError, ClientDisconnect)
