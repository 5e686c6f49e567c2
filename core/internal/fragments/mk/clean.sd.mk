# A recursive clean goal. Both dialects read this file.
# An object goes only if a source or a depfile shows that the build made it.
ar.origins = $(dir $1).$(basename $(notdir $1)).d $(foreach x,.c .cc .cpp .cxx .C .S .s .f .m .l .y,$(basename $1)$x $(top_srcdir)/$(basename $1)$x)
&TARGETS_clean +=
&/clean::
	$(RM) $(strip $(call ar.files,$(&CLEAN) $(foreach o,$(&OBJECTS),$(if $(wildcard $(call ar.origins,$o)),$o)) $(&TARGETS)))
