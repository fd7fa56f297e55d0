"""Packages: records that come with their files. `crosswalks.files.read_packages` finds them."""
