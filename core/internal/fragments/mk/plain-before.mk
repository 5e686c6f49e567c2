# Simple variables, so that "+=" expands $(d) at once.
TGT_BIN :=
TGT_SBIN :=
TGT_LIB :=
TGT_ETC :=
CLEAN :=

# A rule for C that the project's own replaces.
%.o: %.c
	$(COMP)
