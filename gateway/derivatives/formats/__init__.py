"""A module for each kind of file. They run only in the worker.

Each has ``read(source)``. Those with word boxes have ``words(source, index)``, and those whose
pages are pictures have ``draw(source, index, region, size)``.
"""
