# A rule for C that the project's own replaces.
%.o: %.c
	$(COMP)
