PYTHON ?= python3
PREPARE = $(PYTHON) tools/prepare.py
MAIN = .venvs/main/bin
OLDEST = .venvs/oldest/bin
NEWEST = .venvs/newest/bin

# How many processes test at once. A file's tests stay together, and in their order.
JOBS ?= $(shell $(PYTHON) -c "import os; print(min(os.cpu_count() or 1, 8))")
PYTEST = -m pytest -q --durations=5
BY_FILE = $(PYTEST) -n $(JOBS) --dist loadfile --no-loadscope-reorder
AGAIN = $(BY_FILE) -m "not once"
# The oldest libraries run with the 32-bit integers that they have on Windows. Left out are the slow
# engine tests that use little of them, and those whose files only a newer rhino3dm can write.
LOWEST = -p narrow_integers --ignore-glob='tests/engine/test_statics_*' \
	--ignore-glob='tests/engine/test_batch_*' -k "not (rhino_blocks or rhino_boxes_extrusions)"

# Without compiled modules, every process would compile all that it imports.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test dist samples bench lint

demo:
	@$(PREPARE) main
	$(MAIN)/strutwork demo

# A window scenario spends part of its time waiting, so one more of those runs at once.
test: export OPENBLAS_NUM_THREADS = 1
test:
	@$(PREPARE) application main oldest newest
	$(MAIN)/python $(BY_FILE) tests/addon tests/engine
	$(OLDEST)/python $(AGAIN) $(LOWEST) tests/addon tests/engine
	if [ -x $(NEWEST)/python ]; then $(NEWEST)/python $(AGAIN) tests/addon tests/engine; fi
	$(MAIN)/python $(PYTEST) -n $$(($(JOBS) + 1)) --maxschedchunk 1 tests/window

dist:
	@$(PREPARE) main
	$(MAIN)/python tools/dist.py $(ONLY)

samples:
	@$(PREPARE) oldest
	$(OLDEST)/python tools/samples.py $(ONLY)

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
