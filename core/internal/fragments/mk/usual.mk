# The usual variables and the rule for C. A line is left out if configure gave no value for it.
VPATH = $(top_srcdir)
prefix = /usr/local
exec_prefix = $(prefix)
bindir = $(exec_prefix)/bin
prefix = @prefix@
exec_prefix = @exec_prefix@
bindir = @bindir@
ifeq ($(origin CC),default)
CC = @CC@
endif
CFLAGS ?= @CFLAGS@
CPPFLAGS ?= @CPPFLAGS@
DEFS ?= @DEFS@
INCLUDES ?= @INCLUDES@
LDFLAGS ?= @LDFLAGS@
LIBS ?= @LIBS@
COMPILE ?= $(CC) $(DEFS) $(INCLUDES) $(CPPFLAGS) $(CFLAGS) $(CDEPS_CFLAGS) -c -o $@
LINK ?= $(CC) $(CFLAGS) $(LDFLAGS) -o $@
%.o: %.c
	$(COMPILE) $<
