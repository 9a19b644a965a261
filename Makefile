# Working on causalfit itself. `causalfit init` writes the Makefile for a folder of your own data.
#
#   make model [SRC=path] [OUT=build] [FLAGS=...]   model the examples, or your file or folder
#   make check [SRC=path] [FLAGS=...]               the causality check alone
#   make testbench [SRC=path] [FLAGS=...]           the transient benches
#   make test, make lint, make clean

PYTHON ?= python3
VENV ?= .venv
OUT ?= build
SRC ?= $(wildcard examples/*.s*p)
BIN := $(VENV)/bin
# Newer tools, last on the PATH: the tests take the system's ngspice wherever it will do, and judge what is missing.
BACKPORTS := $(VENV)/backports

# One existing path is taken whole, whatever characters it holds; anything else is a list for the shell.
quote = '$(subst ','\'',$1)'
SOURCES = $(if $(shell test -e $(call quote,$(SRC)) && echo whole),$(call quote,$(SRC)),$(SRC))

.PHONY: model check testbench tools test lint clean
.NOTPARALLEL:

model: $(VENV)/.installed
	@$(BIN)/causalfit model $(SOURCES) -o "$(OUT)" $(FLAGS)
	@$(if $(filter file,$(origin SRC)),$(BIN)/causalfit family examples/coil --name coil -o "$(OUT)" $(FLAGS))

# Without the example that is meant to fail it.
check: SRC = $(filter-out %/stitched.s2p,$(wildcard examples/*.s*p))
check: $(VENV)/.installed
	@$(BIN)/causalfit check $(SOURCES) $(FLAGS)

testbench: $(VENV)/.installed
	@$(MAKE) --no-print-directory -f templates/init/Makefile testbench \
		CAUSALFIT="$(BIN)/causalfit" OUT="$(OUT)" SRC=$(call quote,$(SOURCES)) BENCH=$(call quote,$(FLAGS))

tools:
	@sh .ci/install-tools ngspice gnucap xschem gcc $(if $(CI),chromium)
	@sh .ci/unpack-backport $(BACKPORTS) ngspice ngspice || true
	@$(if $(CI),sh .ci/unpack-backport $(BACKPORTS) kicad kicad-cli || true)

# Compiled ahead, since the tests start the command hundreds of times and Python may be told to write no bytecode.
test: $(VENV)/.installed-test $(if $(CI),$(VENV)/.installed-vacask) tools
	@$(BIN)/python -m compileall -q src
	PATH="$$PATH:$(abspath $(BACKPORTS))/bin" $(BIN)/pytest -n auto $(FLAGS)

lint: $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

clean:
	rm -rf build dist

$(VENV)/.installed: pyproject.toml
	@echo "Setting up $(VENV); this is done once."
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable ".[$*]"
	@touch $@
