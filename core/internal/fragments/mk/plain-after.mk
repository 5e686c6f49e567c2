# Defaults for plain fragments. Names that start with "ar." are private to this file.
COMP ?= $(CC) $(CPPFLAGS) $(CFLAGS) $(CF_ALL) $(CF_TGT) -MMD -MP -o $@ -c $<
LINK ?= $(CC) $(LDFLAGS) $(LF_ALL) $(LF_TGT) -o $@ $^ $(LL_TGT) $(LL_ALL) $(LDLIBS)
COMPLINK ?= $(CC) $(CPPFLAGS) $(CFLAGS) $(CF_ALL) $(CF_TGT) $(LDFLAGS) $(LF_ALL) $(LF_TGT) -MMD -MP -o $@ $< $(LL_TGT) $(LL_ALL) $(LDLIBS)
ARCH ?= rm -f $@ && $(AR) rcs $@ $^
prefix ?= /usr/local
DIR_BIN ?= $(prefix)/bin
DIR_SBIN ?= $(prefix)/sbin
DIR_LIB ?= $(prefix)/lib
DIR_ETC ?= $(prefix)/etc

ifndef ar.own.%.o
%.o: %.c
	$(COMP)
endif

ar.targets = $(patsubst ./%,%,$(TGT_BIN) $(TGT_SBIN) $(TGT_ETC) $(TGT_LIB))
ar.products = $(patsubst ./%,%,$(CLEAN) $(patsubst %.o,%.d,$(filter %.o,$(CLEAN))))
.DEFAULT_GOAL := $(if $(ar.own.all),all,$(if $(strip $(ar.targets)),targets,$(or $(ar.first..),targets)))

ifndef ar.own.targets
.PHONY: targets
targets: $(ar.targets)
endif

ifndef ar.own.all
.PHONY: all
all: $(.DEFAULT_GOAL)
endif

ifndef ar.own.clean
.PHONY: clean
clean:
	rm -f $(ar.products)
endif

ar.install = $(if $(strip $1),mkdir -p "$(DESTDIR)$2" && install -m $3 $1 "$(DESTDIR)$2")
ifndef ar.own.install
.PHONY: install
install: targets
	$(call ar.install,$(TGT_BIN),$(DIR_BIN),755)
	$(CMD_INSTBIN)
	$(call ar.install,$(TGT_SBIN),$(DIR_SBIN),750)
	$(CMD_INSTSBIN)
	@for file in $(TGT_ETC) ""; do \
	  to="$(DESTDIR)$(DIR_ETC)/$${file##*/}"; \
	  if [ -z "$$file" ]; then :; \
	  elif [ -e "$$to" ]; then echo "$$to is already there and stays as it is"; \
	  else echo "install -m 644 $$file $$to"; mkdir -p "$(DESTDIR)$(DIR_ETC)" && install -m 644 "$$file" "$$to" || exit; fi; \
	done
	$(if $(wildcard $(addprefix $(DESTDIR)$(DIR_ETC)/,$(notdir $(TGT_ETC)))),,$(CMD_INSTETC))
	$(call ar.install,$(TGT_LIB),$(DIR_LIB),750)
	$(CMD_INSTLIB)
endif

# The same goals for one folder, when the user stands in it.
ar.asked := $(filter %/targets,$(MAKECMDGOALS))
.PHONY: $(ar.asked) $(filter %/clean,$(MAKECMDGOALS))
$(foreach f,$(ar.asked:/targets=),$(eval $f/targets: $(or $(filter $f/%,$(ar.targets)),$(ar.first.$f))))
$(foreach f,$(filter-out $(ar.own-clean),$(patsubst %/clean,%,$(filter %/clean,$(MAKECMDGOALS)))),$(eval $f/clean: ; rm -f $(filter $f/%,$(ar.products))))
