"""The names that the templates of earlier releases call. A newcomer can ignore this package.

Each forwards to a section, and none works anything out. `stockbook.models.NAME.exhibits` is the
module NAME here. tests/test_release*.py run those templates.
"""
