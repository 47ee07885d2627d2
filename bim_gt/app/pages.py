"""The routes. A GET shows a page, and a POST saves the campaign, starts a job and redirects."""

from functools import partial
from typing import Any

from flask import (
    Blueprint,
    Response,
    abort,
    current_app,
    redirect,
    render_template,
    request,
    send_file,
    url_for,
)
from flask.typing import ResponseReturnValue as Reply
from werkzeug.exceptions import HTTPException

from ..common.errors import InputError
from ..report.writers.page import page_script, page_style
from ..request.campaign import Campaign
from ..request.preview import problem_of
from . import data_form, question_form, steps, uploads
from .jobs import Jobs
from .store import Conflict, Folder, Store
from .submission import Submission

blueprint = Blueprint("pages", __name__)
_PAGES = "<any(data, question, plan, curve, fit, track, rest):page>"
_WAIT_SECONDS = 0.25  # for which a request for progress waits for the job to end


def _store() -> Store:
    return current_app.extensions["store"]


def _jobs() -> Jobs:
    return current_app.extensions["jobs"]


def _folder(name: str) -> Folder:
    return _store().folders().get(name) or abort(404, "There is no campaign of that name.")


def _go(folder: Folder, page: str) -> Reply:
    return redirect(url_for(".show", name=folder.name, page=page), 303)


def _uploads(field: str) -> list[uploads.Upload]:
    return [(file.filename, file.stream) for file in request.files.getlist(field) if file.filename]


@blueprint.app_errorhandler(HTTPException)
def _refusal(error: HTTPException) -> Reply:
    return render_template("refusal.html", text=error.description), error.code or 500


@blueprint.app_errorhandler(InputError)
def _bad_input(error: InputError) -> Reply:
    name = (request.view_args or {}).get("name")
    status = 409 if isinstance(error, Conflict) else 400
    return render_template("refusal.html", text=str(error), name=name), status


@blueprint.get("/report.<any(css, js):kind>")
def asset(kind: str) -> Reply:
    """Serve the report's own style sheet or script."""
    if kind == "css":
        return Response(page_style(), mimetype="text/css")
    return Response(page_script(), mimetype="text/javascript")


@blueprint.get("/")
def home(problem: dict[str, Any] | None = None) -> str:
    """List the campaigns, under the form that starts one."""
    names = list(_store().folders())
    return render_template("home.html", names=names, samples=uploads.SAMPLES, problem=problem)


@blueprint.post("/")
def create() -> Reply:
    """Start a campaign from uploaded files or from a sample."""
    try:
        if "sample" in request.form:
            folder = uploads.from_sample(_store(), request.form["sample"])
        else:
            folder = uploads.create(_store(), request.form.get("title", ""), _uploads("files"))
    except InputError as error:
        return home(problem_of(error)), 400
    is_new = set(folder.read().options) == {"network", "rng"}
    _jobs().start(folder, "data", [partial(steps.read, among=folder.files() if is_new else None)])
    return _go(folder, "data")


@blueprint.post("/campaigns/<name>/copy")
def copy(name: str) -> Reply:
    """Copy a campaign."""
    _store().copy(_folder(name))
    return redirect(url_for(".home"), 303)


@blueprint.route("/campaigns/<name>/delete", methods=["GET", "POST"])
def delete(name: str) -> Reply:
    """Ask whether to delete a campaign, and then do it."""
    folder = _folder(name)
    if request.method != "POST":
        files = sorted(path.name for path in folder.path.iterdir())
        return render_template("delete.html", title=name, files=files)
    _jobs().forget(folder)
    _store().delete(folder)
    return redirect(url_for(".home"), 303)


@blueprint.get("/campaigns/<name>/")
def reopen(name: str) -> Reply:
    """Go to the furthest step that a campaign has reached."""
    folder = _folder(name)
    campaign = folder.read()
    if campaign.plan is not None:
        return _go(folder, "plan")
    return _go(folder, "question" if campaign.reading else "data")


@blueprint.get("/campaigns/<name>/progress")
def progress(name: str) -> Reply:
    """Report a running job's progress as JSON."""
    job = _jobs().running(_folder(name))
    if job is None or job.ended.wait(_WAIT_SECONDS):
        return {"ended": True}
    return dict(zip(("task", "done", "total"), job.progress, strict=True))


@blueprint.post("/campaigns/<name>/cancel")
def cancel(name: str) -> Reply:
    """Stop a campaign's job."""
    folder = _folder(name)
    _jobs().cancel(folder)
    job = _jobs().last(folder)
    return _go(folder, job.page if job else "data")


@blueprint.get(f"/campaigns/<name>/{_PAGES}.<any(html, xlsx, json):kind>")
def download(name: str, page: str, kind: str) -> Reply:
    """Send one of a campaign's results as a file."""
    path = _folder(name).result(f"{page}.{kind}")
    if not path.is_file():
        abort(404, "That result has not been made.")
    return send_file(path, as_attachment=True, download_name=f"{name} {path.name}")


@blueprint.get(f"/campaigns/<name>/{_PAGES}")
def show(name: str, page: str, problem: dict[str, Any] | None = None) -> Reply:
    """Show one page of a campaign, or the progress of its job."""
    folder = _folder(name)
    running = _jobs().running(folder)  # looked at first, so that all below is from after its end
    campaign = folder.read()
    revision = folder.revision(campaign)
    if page != "data" and not campaign.reading and campaign.plan is None:
        return _go(folder, "data")
    view = folder.view("data" if page == "question" else page)
    is_fresh = _is_fresh(page, view, campaign, revision)
    if not running:
        problem = problem or _last_problem(folder, page)
    is_unread = (page == "data" and not is_fresh) or (page == "question" and not view)
    if is_unread and not running and not problem:
        running = _jobs().start(folder, page, [steps.read])
    values = {"name": name, "page": page, "campaign": campaign, "revision": revision}
    if running:
        return render_template("working.html", job=running, **values)
    if page == "question" and not (view and view["overview"] and campaign.reading):
        return _go(folder, "data")
    values |= {"view": view, "is_fresh": is_fresh, "problem": problem}
    return render_template(f"{page}.html", **values, **_form_values(folder, page, campaign, view))


def _is_fresh(page: str, view: dict[str, Any] | None, campaign: Campaign, revision: str) -> bool:
    """Return whether what a page shows was made from the campaign as it is now."""
    if page == "fit":  # what was learned does not depend on the plan that followed it
        return campaign.learned is not None
    return view is not None and view["revision"] == revision


def _last_problem(folder: Folder, page: str) -> dict[str, Any] | None:
    """Return the problem with which the campaign's last job ended, if it was for this page."""
    job = _jobs().last(folder)
    return job.problem if job and job.page == page else None


def _form_values(folder: Folder, page: str, campaign: Campaign, view: Any) -> dict[str, Any]:
    """Return what a page's form needs. After a refused POST it keeps what was typed."""
    if page == "data" and view:
        direction = data_form.direction_of(campaign, view)
        return {"roles": data_form.role_labels(direction), "direction": direction}
    if page == "question":
        stored = question_form.fields_of(campaign, view)
        return {
            "stored": stored,
            "fields": request.form or stored,
            "guesses": question_form.GUESSES,
        }
    if page == "track":
        return {"first_plan": folder.view("plan"), "has_rest": folder.view("rest") is not None}
    return {}


@blueprint.post(f"/campaigns/<name>/{_PAGES}")
def submit(name: str, page: str) -> Reply:
    """Act on a page's form, unless the campaign has changed since the page was loaded."""
    folder = _folder(name)
    if _jobs().running(folder):
        raise Conflict("This campaign is being worked on, so nothing was saved.")
    folder.check_unchanged(request.form.get("revision", ""))
    campaign = folder.read()
    if page != "data" and not campaign.reading:
        return _go(folder, "data")
    try:
        next_page, work = Submission(folder, campaign, request.form, _uploads).act(page)
    except Conflict:
        raise
    except InputError as error:
        response = current_app.make_response(show(name, page, problem_of(error)))
        return response if response.location else (response, 400)
    if work:
        _jobs().start(folder, next_page, work)
    else:
        _jobs().forget(folder)
    return _go(folder, next_page)
