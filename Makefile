PYTHON ?= python3
PARALLEL ?= --numprocesses logical --maxprocesses 4 --dist worksteal

.PHONY: demo test

demo: .venv/installed
	.venv/bin/auction demo

test: .venv/installed
	.venv/bin/pytest $(PARALLEL)

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	.venv/bin/pip install --quiet --prefer-binary --editable '.[dev]'
	touch $@
