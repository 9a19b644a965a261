# Written by `causalfit init`; yours to edit. Settings are in causalfit.toml.
#
#   make model       $(OUT)/NAME.sp, with its model file and reports, for each file or block of data,
#                    and for each family that causalfit.toml names
#   make check       the causality check and the gates on the data, without a fit
#   make testbench   the transient benches on each model
#   make clean       remove $(OUT)
#
# Only what changed is rebuilt. -j is safe, and -k carries on past a failed gate.

CAUSALFIT ?= causalfit
SRC ?= .
OUT ?= build
# Options of `causalfit testbench`, such as --bench my_bench.toml
BENCH ?=

.PHONY: model check testbench clean
.SUFFIXES:
model:

# File names can hold characters that make cannot. `plan` gives each input a plain NAME and a file
# $(OUT)/.plan/NAME, which starts with the input's path (FILE#BLOCK for a block) and
# is rewritten whenever its data changes.
ifneq ($(MAKECMDGOALS),clean)
NAMES := $(shell $(CAUSALFIT) plan $(SRC) -o $(OUT))
$(if $(NAMES),,$(error nothing can be built; see the message above))
endif

FAMILIES := $(patsubst .family/%,$(OUT)/%.sp,$(filter .family/%,$(NAMES)))
NAMES := $(filter-out .family/%,$(NAMES))

SETTINGS := $(wildcard causalfit.toml) $(MAKEFILE_LIST)
INPUT = "$$(sed 1q $(OUT)/.plan/$*)"

MODELS := $(NAMES:%=$(OUT)/%.sp) $(NAMES:%=$(OUT)/%.model.json)
CHECKS := $(NAMES:%=$(OUT)/%.checked)
BENCHES := $(NAMES:%=$(OUT)/%.benched)

model: $(MODELS) $(FAMILIES)
check: $(CHECKS)
testbench: $(BENCHES)

# After a failed gate, an earlier netlist is renamed NAME.sp.stale, and NAME.html says what failed.
$(OUT)/%.sp $(OUT)/%.model.json: $(OUT)/.plan/% $(SETTINGS)
	@$(CAUSALFIT) model $(INPUT) -o $(OUT) --stem $*

$(FAMILIES): $(OUT)/%.sp: $(OUT)/.plan/.family/% $(SETTINGS)
	@$(CAUSALFIT) family $(SRC) -o $(OUT) --name $*

$(CHECKS): $(OUT)/%.checked: $(OUT)/.plan/% $(SETTINGS)
	@rm -f $@
	@$(CAUSALFIT) check $(INPUT) --html $(OUT)/$*.check.html
	@touch $@

$(BENCHES): $(OUT)/%.benched: $(OUT)/%.sp $(OUT)/%.model.json $(wildcard $(filter %.toml,$(BENCH)))
	@rm -f $@
	@$(CAUSALFIT) testbench $(INPUT) --model $(OUT)/$*.model.json -o $(OUT)/$*.benches $(BENCH)
	@touch $@

# Only a folder that `plan` has marked, and never the one that holds this Makefile.
clean:
	@if [ -d $(OUT)/.plan ] && [ ! -e $(OUT)/Makefile ]; then rm -r $(OUT); fi
