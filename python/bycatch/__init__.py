"""Annual bycatch with intervals, and abundance indices, from observer hauls and logbooks."""

__version__ = "1.0.0"

# Rises when a published database needs a migration to be read.
FORMAT_VERSION = 1
