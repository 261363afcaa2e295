PYTHON ?= python3
PREPARE = $(PYTHON) tools/prepare.py
MAIN = .venvs/main/bin
NEWEST = .venvs/newest/bin

.PHONY: demo test dist bench lint

demo:
	@$(PREPARE) main
	$(MAIN)/strutwork demo

test:
	@$(PREPARE) main newest application
	$(MAIN)/python -m pytest
	if [ -x $(NEWEST)/python ]; then $(NEWEST)/python -m pytest tests/engine tests/addon; fi

dist:
	@$(PREPARE) main
	$(MAIN)/python tools/dist.py

bench:
	@$(PREPARE) main
	set -e; for script in tests/benchmarks/*.py; do \
		echo "== $$script"; PYTHONPATH=tests $(MAIN)/python -P $$script; \
	done

lint:
	@$(PREPARE) lint
	.venvs/lint/bin/ruff check .
	.venvs/lint/bin/ruff format --check .
	.venvs/lint/bin/mypy
