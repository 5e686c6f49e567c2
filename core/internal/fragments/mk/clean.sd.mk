# A recursive clean goal. Both dialects read this file.
&TARGETS_clean +=
&/clean::
	$(RM) $(strip $(&CLEAN) $(&OBJECTS) $(&TARGETS))
