"""The carrier board. Modules that import `pcbnew` run on KiCad's own Python, so none needs a package."""
