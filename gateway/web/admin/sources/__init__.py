"""Sources of every kind: imported files, harvested partners and live ones."""

from gateway.web.admin.navigation import WORK, Link
from gateway.web.admin.sources import live, partners
from gateway.web.admin.sources.pages import blueprint
from gateway.web.translations import N_

blueprint.register_blueprint(partners.blueprint)
blueprint.register_blueprint(live.blueprint)
NAVIGATION = [Link(N_("Sources"), "admin.sources.index", WORK, order=20, about="source")]
