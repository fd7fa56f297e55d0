"""The pages on which records are found, made, edited, hidden and deleted."""

from flask import Blueprint

from gateway.web.admin.navigation import CATALOGUE, Link
from gateway.web.admin.records import availability, editor, files, finding, history
from gateway.web.translations import N_

_BATCH_FORM = ("admin.batches.choose", "admin.batches.preview")
NAVIGATION = [Link(N_("Records"), "admin.records.find", CATALOGUE, 10, also=_BATCH_FORM)]

blueprint = Blueprint("records", __name__, url_prefix="/records")
for _path, _view, _methods in (
    ("", finding.find, ["GET"]),
    ("/new", editor.new, ["GET", "POST"]),
    ("/<record_id>", editor.edit, ["GET", "POST"]),
    ("/<record_id>/availability", availability.availability, ["GET"]),
    ("/<record_id>/visibility", availability.set_visibility, ["POST"]),
    ("/<record_id>/delete", availability.delete, ["POST"]),
    ("/<record_id>/files", files.files, ["GET"]),
    ("/<record_id>/files/upload", files.upload_file, ["PUT"]),
    ("/<record_id>/files/add", files.add_files, ["POST"]),
    ("/<record_id>/files/change", files.change_files, ["POST"]),
    ("/<record_id>/editions/<int:number>/publish", files.publish_edition, ["POST"]),
    ("/<record_id>/editions/<int:number>/withdraw", files.withdraw_edition, ["POST"]),
    ("/<record_id>/history", history.history, ["GET"]),
    ("/<record_id>/as-of", history.as_of, ["GET"]),
    ("/<record_id>/versions/<int:number>", history.version, ["GET"]),
    ("/<record_id>/versions/<int:number>/restore", history.restore, ["POST"]),
):
    blueprint.add_url_rule(_path, view_func=_view, methods=_methods)
