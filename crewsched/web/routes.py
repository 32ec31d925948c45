"""What the page can ask for. These routes are its own, and no part of the public API."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import resources
from pathlib import PurePath
from typing import Any
from urllib.parse import quote

from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp

import crewsched
from crewsched.core.errors import InputError, InternalError
from crewsched.output.folder import FEED_COPY
from crewsched.web import issuing, orders, setting_up
from crewsched.web.guards import LARGEST_UPLOAD_MB, REPORT_POLICY, UPLOADS, Guards
from crewsched.web.hearing import hearing
from crewsched.web.home import INPUTS, Stale, saving
from crewsched.web.project_text import with_keys
from crewsched.web.scenario import Scenario
from crewsched.web.uploads import Unfit
from crewsched.web.views import view_of
from crewsched.web.workbench import UPLOAD_KINDS, Workbench

_PAGES = {"page": "crewsched.web", "shared": "crewsched.output"}
_STATUSES: dict[type[Exception], int] = {Stale: 409, Unfit: 422, InternalError: 500}
_MEDIA = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}


class Json(Response):
    """FastAPI's own encoder takes seconds over a city's duties."""

    media_type = "application/json"

    def render(self, content: Any) -> bytes:
        return json.dumps(content, separators=(",", ":"), allow_nan=False).encode()


def application(workbench: Workbench, port: int, token: str) -> ASGIApp:
    app = FastAPI(openapi_url=None, default_response_class=Json, redirect_slashes=False)
    for routes in (_setting_up, _scenarios, _editing, _files):
        app.include_router(routes(workbench, APIRouter()))

    def refusal(_: Request, error: Exception) -> Response:
        status, message = _STATUSES.get(type(error), 400), str(error)
        if isinstance(error, HTTPException):
            status, message = error.status_code, error.detail
        elif isinstance(error, OSError):
            message = f"{error.filename or 'A file'}: {error.strerror}. That step was not made."
        elif isinstance(error, RequestValidationError):
            message = "; ".join(f"{fault['loc'][-1]}: {fault['msg']}" for fault in error.errors())
        return Json({"error": workbench.home.in_short(message)}, status)

    for kind in (InputError, InternalError, OSError, HTTPException, RequestValidationError, ClientDisconnect):
        app.add_exception_handler(kind, refusal)
    return Guards(app, port, token)


def _setting_up(workbench: Workbench, routes: APIRouter) -> APIRouter:
    project = workbench.project

    def changing(order: orders.Revised, change: Callable[[], dict[str, Any] | None]) -> Json:
        with project.lock, hearing():
            project.require_revision(order.revision)
            return Json((change() or {}) | {"project": setting_up.project_view(project)})

    @routes.get("/api/choices")
    def choices() -> Json:
        return Json(setting_up.choices() | {"largest_upload_mb": LARGEST_UPLOAD_MB})

    @routes.get("/api/project")
    def show() -> Json:
        with project.lock:
            return Json(setting_up.project_view(project))

    @routes.get("/api/feed")
    def feed() -> Json:
        with project.lock, hearing():
            return Json(setting_up.feed_view(project))

    @routes.put("/api/project/keys")
    def keys(order: orders.Keys) -> Json:
        return changing(order, lambda: project.save(with_keys(project.text(), order.model_dump()["keys"])))

    @routes.put("/api/project/presets")
    def presets(order: orders.Presets) -> Json:
        return changing(order, lambda: setting_up.choose_presets(project, order.names, order.keeps_own))

    @routes.put("/api/project/rules")
    def rules(order: orders.RuleForm) -> Json:
        return changing(order, lambda: setting_up.change_rules(project, order.form))

    @routes.post("/api/sample")
    def sample(order: orders.Revised) -> Json:
        return Json(workbench.use_sample(order.revision))

    @routes.put(UPLOADS + "{kind}")
    async def upload(kind: str, name: str, revision: str, request: Request) -> Json:
        if kind not in UPLOAD_KINDS:
            raise HTTPException(404)
        with saving(path := workbench.home.unused(name, INPUTS)) as stream:
            async for chunk in request.stream():
                stream.write(chunk)
        return Json(await run_in_threadpool(workbench.take, kind, path, revision))

    return routes


def _scenarios(workbench: Workbench, routes: APIRouter) -> APIRouter:
    scenarios = workbench.scenarios

    @routes.get("/api/state")
    def state() -> Json:
        return Json(workbench.state())

    @routes.post("/api/search")
    def start(order: orders.Search) -> Json:
        workbench.start(order.model_dump())
        return state()

    @routes.delete("/api/search")
    def stop() -> Json:
        if workbench.job:
            workbench.job.stop()
        return state()

    @routes.post("/api/scenarios/{name}/copy")
    def copy(name: str, order: orders.Name) -> None:
        scenarios.copy(name, order.name)

    @routes.post("/api/scenarios/{name}/rename")
    def rename(name: str, order: orders.Name) -> None:
        scenarios.rename(name, order.name)

    @routes.post("/api/scenarios/{name}/import")
    def import_again(name: str, order: orders.Name) -> Json:
        with scenarios.written(name) as (folder,):
            return Json(workbench.import_cut(folder, workbench.home.new(order.name).name))

    @routes.delete("/api/scenarios/{name}")
    def remove(name: str) -> Json:
        return Json({"notes": [f"{name} is moved to {workbench.home.in_short(scenarios.remove(name))}."]})

    @routes.post("/api/written")
    def written(order: orders.Names) -> Json:
        with scenarios.written(*order.names):
            return state()

    @routes.post("/api/comparison")
    def compare(order: orders.Names) -> Json:
        with scenarios.written(*order.names) as folders:
            found = crewsched.compare(*folders, names=order.names)
        notes = list(map(workbench.home.in_short, [*found.notes, *found.warnings]))
        return Json({"figures": list(found._shown.items()), "notes": notes, "changes": list(found._changes.items())})

    return routes


def _editing(workbench: Workbench, routes: APIRouter) -> APIRouter:
    scenarios = workbench.scenarios

    @contextmanager
    def as_last_seen(name: str, order: orders.Revised) -> Iterator[Scenario]:
        with scenarios.opened(name) as scenario:
            if order.revision != scenario.history.revision:
                raise Stale(name)
            yield scenario

    @routes.get("/api/scenarios/{name}")
    def show(name: str) -> Json:
        with scenarios.opened(name) as scenario:
            return Json(view_of(scenario))

    @routes.post("/api/scenarios/{name}/offers")
    def offers(name: str, order: orders.Holding) -> Json:
        with as_last_seen(name, order) as scenario:
            return Json(order.offers(scenario))

    @routes.post("/api/scenarios/{name}/edits")
    def edit(name: str, order: orders.Editing) -> Json:
        with as_last_seen(name, order) as scenario:
            made = order.edit.make(scenario)
            scenarios.write_later(name)
            return Json(view_of(scenario, made.records) | {"label": made.label})

    return routes


def _files(workbench: Workbench, routes: APIRouter) -> APIRouter:
    scenarios = workbench.scenarios

    @routes.get("/")
    def index() -> Response:
        return page("page", "index.html")

    @routes.get("/{place}/{name}")
    def page(place: str, name: str) -> Response:
        files = (resources.files(_PAGES[place]) / "page").iterdir() if place in _PAGES else ()
        for file in (file for file in files if file.name == name and not (place == "shared" and ".html" in name)):
            return Response(file.read_bytes(), media_type=_MEDIA[PurePath(name).suffix])
        raise HTTPException(404)

    @routes.get("/reports/{name}/report.html")
    @routes.get("/reports/{name}/{day}/report.html")
    def report(name: str, day: str = "") -> Response:
        with scenarios.written(name) as (folder,):
            if day and day not in {path.name for path in folder.glob("????-??-??")}:
                raise HTTPException(404)
            text = (folder / day / "report.html").read_bytes()
        return Response(text, media_type="text/html", headers={"Content-Security-Policy": REPORT_POLICY})

    @routes.get("/downloads/{name}/{file}")
    def download(name: str, file: str) -> Response:
        of_the_folder = {"schedule.xlsx": lambda folder: (folder / file).read_bytes(), "tods.zip": issuing.tods_package}
        of_the_duties = {FEED_COPY: issuing.feed_with_blocks, "travel_times.csv": issuing.travel_times}
        if file in of_the_folder:
            with scenarios.written(name) as (folder,):
                content = of_the_folder[file](folder)
        elif file in of_the_duties:
            with scenarios.opened(name) as scenario:
                content = of_the_duties[file](scenario)
        else:
            raise HTTPException(404)
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(f'{name} {file}', safe='')}"}
        return Response(content, media_type="application/octet-stream", headers=headers)

    return routes
