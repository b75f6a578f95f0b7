"""The extension's name in copies of `_config.yml` that `qimg book` has written for users."""

from qimg_book.site.api import setup

__all__ = ["setup"]
