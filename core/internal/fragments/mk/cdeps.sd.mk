# Header dependencies for this folder's objects. Both dialects read this file.
CDEPS_CFLAGS ?= -MD -MP -MF $(@D)/.$(basename $(@F)).d
&CDEPS_OBJECTS += $(&OBJECTS)
&DEPFILES := $(&DEPFILES) $(join $(dir $(&CDEPS_OBJECTS)),$(patsubst %,.%.d,$(basename $(notdir $(&CDEPS_OBJECTS)))))
&CLEAN += $(&DEPFILES)
-include $(&DEPFILES)
ifndef autorecurse.cdeps
autorecurse.cdeps := 1
# Make's built-in C and C++ rules write depfiles too.
OUTPUT_OPTION = $(CDEPS_CFLAGS) -o $@
endif
