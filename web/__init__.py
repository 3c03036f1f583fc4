"""The web site. For gunicorn: `gunicorn 'gnd2rdf.web:create_app("gnd.db")'`."""

from .app import create_app

__all__ = ["create_app"]
