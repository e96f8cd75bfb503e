PYTHON ?= python3

.PHONY: demo test

demo: .venv/installed
	.venv/bin/auction demo

test: .venv/installed
	.venv/bin/pytest

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --editable '.[dev]'
	touch $@
