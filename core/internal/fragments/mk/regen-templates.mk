# With regen.mk: has config.status write its files again when a template changes.
# It leaves an unchanged header alone, so a stamp records the run.
ifneq ($(and $(ar.regenerates),$(strip $(MAKEFILE_TEMPLATES))),)
$(autorecurse.makefile): .makefiles.stamp
.makefiles.stamp: config.status $(MAKEFILE_TEMPLATES) $(if $(filter-out $(wildcard $(CONFIG_STATUS_OUTPUTS)),$(CONFIG_STATUS_OUTPUTS)),.ar.missing)
	./config.status
	@touch $@
.ar.missing:
endif
