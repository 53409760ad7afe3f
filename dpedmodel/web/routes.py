"""What the page may ask. A request names files only by the keys of its uploads, and engines only from a list."""

from __future__ import annotations

import asyncio
import json
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from dpedmodel.engines import registry
from dpedmodel.model import checks
from dpedmodel.model.errors import InputError
from dpedmodel.scheduling.sentences import sentences
from dpedmodel.web import guard, instance_tasks, order_tasks, table_tasks
from dpedmodel.web.inputs import ROLES
from dpedmodel.web.store import Job, Store, Task

_STATIC = Path(__file__).with_name("static")
_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
_TASKS: dict[str, Task] = {
    task.__name__: task
    for task in (
        *(table_tasks.look, table_tasks.check, table_tasks.open_rules, table_tasks.save_rules),
        *(order_tasks.make, order_tasks.take_in, order_tasks.judge, order_tasks.sketch, order_tasks.write),
        instance_tasks.solve,
    )
}
_LOOKS_FOR_THE_END, _SECONDS_BETWEEN_LOOKS = 25, 0.008
_EXAMPLES = {"playlist": "A playlist", "rota": "A rota", "week": "A week of ads", "experiment": "An experiment"}


def _reply(content: Mapping[str, Any], status: int = 200) -> Response:
    """In ASCII, which has room for any cell."""
    return Response(json.dumps(content), status, media_type="application/json")


class _Api:
    def __init__(self, store: Store) -> None:
        self._store, self._static = store, {file.name: file for file in _STATIC.rglob("*.*")}

    async def page(self, request: Request) -> Response:
        if (file := self._static.get(request.path_params.get("name", "index.html"))) is None:
            raise HTTPException(404, "there is no such page")
        return FileResponse(file, media_type=_TYPES.get(file.suffix, "text/plain"))

    async def about(self, _: Request) -> Response:
        forms = [
            one._asdict() | {"parts": one.parts, "blanks": {key: blank._asdict() for key, blank in one.blanks.items()}}
            for one in sentences().values()
        ]
        examples = [
            {"name": name, "table": f"{stem}.csv"}
            | table_tasks.as_a_form(tomllib.loads(self._static[f"{stem}.toml"].read_text("utf-8")))
            for stem, name in _EXAMPLES.items()
        ]
        limits = {"engines": registry.built_in_names(), "mostBytes": guard.MAX_UPLOAD_BYTES}
        return _reply(limits | {"sentences": forms, "examples": examples})

    async def upload(self, request: Request) -> Response:
        key, name = self._store.add_upload(request.query_params.get("name", ""), await request.body())
        return _reply({"key": key, "name": name})

    async def start(self, request: Request) -> Response:
        try:
            asked = checks.mapping(json.loads(await request.body()), "the request")
        except (ValueError, RecursionError):
            raise InputError("the request is not JSON") from None
        checks.keys(asked, ("task", "files", "options"), ("task", "files"), "the request")
        name, options = asked["task"], checks.mapping(asked.get("options", {}), "options")
        if not isinstance(name, str) or name not in _TASKS:
            raise InputError(f"there is no task {checks.show(name)}")
        uploads = checks.mapping(asked["files"], "files")
        checks.keys(uploads, ROLES, ("main",), "files")
        if not all(map(self._store.has_upload, uploads.values())):
            raise HTTPException(410, "the page no longer has this file; choose it again")
        if name == "solve" and options.get("engine", "auto") not in registry.built_in_names():
            raise InputError(f"engine: the page runs only {checks.name_all(registry.built_in_names())}")
        return _reply({"job": self._store.start(_TASKS[name], uploads, dict(options))})

    def _job(self, request: Request) -> Job:
        if (job := self._store.job(request.path_params["key"])) is None:
            raise HTTPException(404, "the page no longer has this result; ask for it again")
        return job

    async def watch(self, request: Request) -> Response:
        """It answers as soon as the job ends, or else after a moment."""
        job = self._job(request)
        for _ in range(_LOOKS_FOR_THE_END):
            await asyncio.sleep(0 if job.finished else _SECONDS_BETWEEN_LOOKS)
        return _reply({"stage": job.stage, "result": job.result, "failure": job.error})

    async def stop(self, request: Request) -> Response:
        self._job(request).stop()
        return _reply({})

    async def download(self, request: Request) -> Response:
        job, name = self._job(request), request.path_params["name"]
        if job.result is None or name not in job.result.get("downloads", ()):
            raise HTTPException(404, "this result has no such file")
        return FileResponse(job.folder / name, filename=name, media_type="application/octet-stream")


def _refusal(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return _reply({"error": error.detail}, error.status_code)
    return _reply({"error": str(error)}, 400)


def application(store: Store, port: int) -> guard.Guard:
    api = _Api(store)
    routes = [
        Route("/", api.page),
        Route("/{name}", api.page),
        Route("/api/about", api.about),
        Route(guard.UPLOADS, api.upload, methods=["POST"]),
        Route("/api/jobs", api.start, methods=["POST"]),
        Route("/api/jobs/{key}", api.watch),
        Route("/api/jobs/{key}/stop", api.stop, methods=["POST"]),
        Route("/api/jobs/{key}/{name}", api.download),
    ]
    return guard.Guard(
        Starlette(routes=routes, exception_handlers={HTTPException: _refusal, InputError: _refusal}), port
    )
