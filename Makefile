# Every target makes the environment that it needs. `make help` lists them.
PYTHON ?= $(firstword $(foreach name,python3 python3.11 python3.12 python3.13 python3.14 python,\
  $(shell $(name) -c 'import sys; sys.version_info >= (3, 11) and print("$(name)")' 2>/dev/null)))
VENV ?= .venv
PROFILE ?= full
RUN := $(VENV)/bin/python
REPLICATE := $(RUN) -m replication --profile $(PROFILE) $(if $(MASKS),--masks $(MASKS)) \
  $(if $(SEED),--seed $(SEED)) $(if $(WORKERS),--workers $(WORKERS)) $(if $(SCHEDULER),--scheduler '$(SCHEDULER)')
# Two tests run at once, so each gets one thread. A file's tests stay together, since they share fits.
PYTEST := LPJMM_OFFLINE=1 OMP_NUM_THREADS=1 $(RUN) -m pytest --numprocesses 2 --dist loadfile
ENVIRONMENT := $(VENV)/.installed$(if $(SCHEDULER),-dask)

.DEFAULT_GOAL := help
.NOTPARALLEL:
.PHONY: help replicate verdicts rivals publish prune test test-quick lint docs benchmark reliability accuracy calibrate wheel lock compiler FORCE
.PRECIOUS: $(VENV)/.installed-%

help: $(VENV)/.installed
	@echo '  make replicate          Every table and figure, and the report, in replication/output'
	@echo '                          Settings: PROFILE=quick MASKS=10 SEED=2 WORKERS=4 SCHEDULER=address'
	@echo '  make verdicts           Only the twelve verdicts, beside the published ones'
	@echo '  make rivals             Run latentnet, sbm and other R packages, and store the results (needs R)'
	@echo '  make publish            Copy the report of a full run to docs/replication'
	@echo '  make prune              Delete the cached fits that the present code would not use'
	@echo '  make test, make lint    The tests; ruff and mypy'
	@echo '  make test-quick         The tests that are not marked slow'
	@echo '  make docs               The manual as a web site, in site'
	@echo '  make benchmark          Speed against direct Stan, and scaling'
	@echo '  make reliability        Modes, convergence, heavy missingness and held-out prediction'
	@echo '  make accuracy           Communities and predictions beside Leiden, Infomap and others'
	@echo '  make calibrate          Simulation-based calibration'
	@echo '  make wheel              A wheel with the compiled models, in dist (Linux)'
	@echo '  make lock               Pin the newest dependencies in constraints.txt (needs uv)'
	@echo
	@$(REPLICATE) list

replicate: compiler $(ENVIRONMENT)
	@$(REPLICATE) all

verdicts: compiler $(ENVIRONMENT)
	@$(REPLICATE) $@

rivals: $(VENV)/.installed
	@$(RUN) -m rivals $(ARGS)

table-%: compiler $(ENVIRONMENT) FORCE
	@$(REPLICATE) $@

figure-%: compiler $(ENVIRONMENT) FORCE
	@$(REPLICATE) $@

publish prune: $(VENV)/.installed
	@$(REPLICATE) $@

test: compiler $(VENV)/.installed-dev
	$(PYTEST) $(ARGS)

test-quick: compiler $(VENV)/.installed-dev
	$(PYTEST) -m 'not slow' $(ARGS)

lint: $(VENV)/.installed-dev
	$(RUN) -m ruff check .
	$(RUN) -m ruff format --check .
	$(RUN) -m mypy

docs: $(VENV)/.installed-docs
	$(RUN) -m mkdocs build

benchmark: compiler $(VENV)/.installed
	$(RUN) -m benchmarks.speed $(ARGS)

reliability: compiler $(VENV)/.installed
	$(RUN) -m benchmarks.reliability $(ARGS)

accuracy: compiler $(VENV)/.installed-peers
	$(RUN) -m benchmarks.accuracy $(ARGS)

calibrate: compiler $(VENV)/.installed
	$(RUN) -m benchmarks.calibration $(ARGS)

wheel: compiler $(VENV)/.installed-wheel
	$(RUN) -m release.wheel

lock:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --no-header \
	  --no-annotate --upgrade pyproject.toml -o constraints.txt

compiler:
	@command -v $(firstword $(CXX)) >/dev/null || { \
	  echo "No C++ compiler ($(CXX)) was found. Run 'sudo apt install build-essential' (Debian, Ubuntu),"; \
	  echo "'sudo dnf install gcc-c++' (Fedora) or 'xcode-select --install' (macOS), or set CXX."; exit 1; } >&2

$(VENV)/.created:
	@'$(PYTHON)' -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
	  echo "Python 3.11 or later was not found. Install it from https://www.python.org/downloads/"; \
	  echo "or with your package manager, or name it: make PYTHON=/path/to/python"; exit 1; } >&2
	@'$(PYTHON)' -m venv $(VENV) || { \
	  echo "Python could not make an environment. On Debian or Ubuntu: sudo apt install python3-venv"; exit 1; } >&2
	@touch $@

$(VENV)/.installed: pyproject.toml constraints.txt | $(VENV)/.created
	@echo 'Installing the pinned dependencies into $(VENV) (once only).'
	@$(RUN) -m pip install --quiet --disable-pip-version-check --no-compile -c constraints.txt -e .
	@touch $@

$(VENV)/.installed-%: pyproject.toml constraints.txt | $(VENV)/.created
	@echo 'Installing the pinned dependencies, with the extra "$*", into $(VENV) (once only).'
	@$(RUN) -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[$*]'
	@touch $@ $(VENV)/.installed
