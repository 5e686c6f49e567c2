# Defaults for plain fragments. Names that start with "ar." are private to this file.
COMP ?= $(CC) $(CPPFLAGS) $(CFLAGS) $(CF_ALL) $(CF_TGT) -MMD -MP -MF $@.d -o $@ -c $<
LINK ?= $(CC) $(LDFLAGS) $(LF_ALL) $(LF_TGT) -o $@ $^ $(LL_TGT) $(LL_ALL) $(LDLIBS)
COMPLINK ?= $(CC) $(CPPFLAGS) $(CFLAGS) $(CF_ALL) $(CF_TGT) $(LDFLAGS) $(LF_ALL) $(LF_TGT) -MMD -MP -MF $@.d -o $@ $< $(LL_TGT) $(LL_ALL) $(LDLIBS)
ARCH ?= rm -f $@ && $(AR) rcs $@ $^
prefix ?= /usr/local
DIR_BIN ?= $(prefix)/bin
DIR_SBIN ?= $(prefix)/sbin
DIR_LIB ?= $(prefix)/lib
DIR_ETC ?= $(prefix)/etc

# These come last, so the project's own rules win. Naming the source twice keeps them from replacing one.
ifeq ($(ar.own..c.o)$(filter file,$(origin COMPILE.c)),)
%.o: %.c %.c
	$(COMP)
else
OUTPUT_OPTION := $(value OUTPUT_OPTION)
$(eval OUTPUT_OPTION = $(if $(findstring -M,$(value COMPILE.c) $(OUTPUT_OPTION)),,-MMD -MP -MF $$@.d) $(OUTPUT_OPTION))
endif
ifeq ($(ar.own..o)$(ar.own..c)$(filter file,$(origin LINK.o) $(origin LINK.c)),)
%: %.o %.o
	$(LINK)
%: %.c %.c
	$(COMPLINK) $(filter %.o,$^)
endif
ifneq ($(strip $(CLEAN)),)
.SECONDARY: $(filter %.o,$(CLEAN)) .ar.none
endif

ar.targets = $(patsubst ./%,%,$(TGT_BIN) $(TGT_SBIN) $(TGT_ETC) $(TGT_LIB))
ar.products = $(patsubst ./%,%,$(call ar.files,$(CLEAN)) $(ar.their-depfiles))
# Only a file that was seen to be a depfile goes: D sources end in ".d" too.
ar.cleaned = $(patsubst ./%,%,$(wildcard $(CLEAN)))
ar.their-depfiles = $(filter-out $(CLEAN),$(filter $(addsuffix .d,$(ar.cleaned) $(basename $(filter %.o,$(ar.cleaned)))),$(ar.depfiles)))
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

ar.own-inst := $(value INST)
# Takes FILES -m MODE -d FOLDER.
INST ?= sh -c 'f=; m=755; while [ -n "$$1" ]; do case $$1 in -m) m=$$2; shift;; -d) d=$$2; shift;; *) f="$$f $$1";; esac; shift; done; [ -z "$$f" ] || { mkdir -p "$$d" && install -m "$$m" $$f "$$d"; }' install
ar.install = $(if $(strip $1),$(if $(ar.own-inst),$(INST) $1 -m $3 -d "$(DESTDIR)$2",mkdir -p "$(DESTDIR)$2" && install -m $3 $1 "$(DESTDIR)$2"))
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
