"""The released name of `simbook.book`."""

from simbook.book import point_of, published, show, show_series, stored, table

__all__ = ["point_of", "published", "show", "show_series", "stored", "table"]
