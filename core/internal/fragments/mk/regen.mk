# Runs autoconf and configure again when their inputs change. Touching the
# generated makefile has make restart, and autorecurse then writes a new one.
ifeq ($(MAKE_RESTARTS)$(filter clean %/clean realclean distclean,$(MAKECMDGOALS)),)
ifneq ($(wildcard config.status),)
ar.regenerates := 1
$(autorecurse.makefile): config.status
	@touch "$@"
config.status: $(top_srcdir)/configure
	./config.status --recheck
	./config.status
$(top_srcdir)/configure: $(wildcard $(top_srcdir)/configure.ac)
	cd $(top_srcdir) && autoconf && touch configure
endif
endif
