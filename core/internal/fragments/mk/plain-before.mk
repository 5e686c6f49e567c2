# Simple variables, so that "+=" expands $(d) at once.
TGT_BIN :=
TGT_SBIN :=
TGT_LIB :=
TGT_ETC :=
CLEAN :=

# Reads the fragments from the folder $1 down, unless that has begun.
ar.enter = $(if $(ar.entered.$1),,$(eval ar.entered.$1 := 1)$(eval $(value ar.read.$1)))

# Stands in for the directive $1 with the files $2, in a fragment that includes others by hand.
ar.by-hand = $(foreach ar.file,$2,$(foreach ar.folder,$(call ar.folder-of,$(ar.file)),$(eval $(if $(value ar.read.$(ar.folder)),$$(call ar.visit,$(ar.folder),$$(d),$$(dir),$$(.DEFAULT_GOAL)),$1 $(ar.file)))))
ar.folder-of = $(patsubst %/Rules.mk,%,$(patsubst Rules.mk,.,$(firstword $(subst $(CURDIR)/,,$(abspath $1)))))
# The child gets its folder as the parent spells it, since that is part of its variables' names.
ar.spelling = $(firstword $(foreach ar.name,$2,$(if $(filter $1,$(call ar.folder-of,$(ar.name)/Rules.mk)),$(ar.name))))
ar.visit = $(eval ar.spelled.$1 := $$(call ar.spelling,$$1,$$3 $$2))$(call ar.enter,$1)$(eval d := $$2)$(eval dir := $$3)$(eval .DEFAULT_GOAL := $$(or $$4,$$(ar.first.$$1)))
