# Simple variables, so that "+=" expands $(d) at once.
TGT_BIN :=
TGT_SBIN :=
TGT_LIB :=
TGT_ETC :=
CLEAN :=
