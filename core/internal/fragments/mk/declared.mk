# Declared targets. Names that start with "ar." are private to this file.
.SUFFIXES:
.SECONDEXPANSION:
.PHONY: all clean_all dist_clean dir tree clean clean_tree
.DEFAULT_GOAL := dir_$(TOP)

define ar.newline


endef

OBJDIR := obj
OBJPATH = $(d)/$(OBJDIR)
SRCS_VPATH := src
AUTO_TGTS := %.o
EXE := $(if $(filter Windows_NT,$(OS)),.exe)
SOEXT := $(if $(EXE),dll,so)
BUILD_ARCH ?= $(MAKE_HOST)
HOST_ARCH ?= $(BUILD_ARCH)

# In a recipe, the folder of the fragment that the target belongs to.
@RD = $(or $(ar.folder.$(@D)),$(<D))
DIR_INCLUDES = $(addprefix -I,$(INCLUDES_$(@RD)))
DIR_CPPFLAGS = $(CPPFLAGS_$(@RD))
DIR_CFLAGS = $(CFLAGS_$(@RD)) $(DIR_INCLUDES)
DIR_CXXFLAGS = $(CXXFLAGS_$(@RD)) $(DIR_INCLUDES)
DIR_LDFLAGS = $(LDFLAGS_$@) $(LDFLAGS_$(@RD)) $(addprefix -L,$(LIBDIRS_$(@RD)))
# A depfile holds absolute paths, so it calls ar.compiled with the top, the object and the source.
DEPFLAGS = -MMD -MP -MT $@ -MT \$$\(call\ ar.compiled,$(TOP),$(@:$(TOP)/%=%),$(<:$(TOP)/%=%)\)
COMPILE.c = $(CC) $(CFLAGS) $(CPPFLAGS) $(DIR_CPPFLAGS) $(DIR_CFLAGS) $(ar.pic.$@) $(DEPFLAGS) -c
COMPILE.cc = $(CXX) $(CXXFLAGS) $(CPPFLAGS) $(DIR_CPPFLAGS) $(DIR_CXXFLAGS) $(ar.pic.$@) $(DEPFLAGS) -c
LINK.c = $(CC) $(CFLAGS) $(LDFLAGS)
LINK.cc = $(CXX) $(CXXFLAGS) $(LDFLAGS)

ar.cxx := .cpp .cc .cxx .C
ar.suffixes := $(filter-out $(ar.own-suffixes),.c $(ar.cxx) .S .s)
COMPILECMD = $(or $(COMPILECMD$(suffix $<)),$(if $(filter $(ar.cxx),$(suffix $<)),$(COMPILE.cc),$(COMPILE.c)) -o $@ $<)

# What a target is made of, with each archive of this tree opened into its own parts.
ar.parts = $(foreach p,$1,$(if $(ar.archive.$p),$(call ar.parts,$(ar.deps.$p)),$p))
ar.has-cxx = $(strip $(foreach o,$(filter %.o,$(call ar.parts,$^)),$(ar.is-cxx.$o)))
ar.link = $(if $(or $(ar.has-cxx),$(ar.maybe-cxx)),$(LINK.cc),$(LINK.c))
ar.foreign-archives = $(filter %.a,$(call ar.parts,$^))
DEFAULT_MAKECMD = $(ar.link) $^ $(LDLIBS) -o $@
MAKECMD.so = $(ar.link) -shared $^ $(LDLIBS) -o $@
MAKECMD.dll = $(MAKECMD.so)
MAKECMD.dylib = $(MAKECMD.so)
# "q" keeps members of the same name from different folders.
define MAKECMD.a
@rm -f $@
$(AR) qc $@ $(sort $(filter %.o,$(call ar.parts,$^)))
$(foreach a,$(ar.foreign-archives),mkdir $@.parts && (cd $@.parts && $(AR) x $(abspath $a) && $(AR) q $@ *); s=$$?; rm -rf $@.parts; exit $$s$(ar.newline))
@$(AR) s $@
endef

# A variable of every folder from $2 down, and the targets from $1 down.
get_subtree = $($1_$2) $(foreach s,$(SUBDIRS_$2),$(call get_subtree,$1,$s))
subtree_tgts = $(call get_subtree,TARGETS,$1)

d := $(TOP)
include $(ar.config.mk) $(ar.def_rules.mk)
ar.default-vpath := $(SRCS_VPATH)

# Puts the folder $1 before each name of $2 that is neither absolute nor still to be expanded.
ar.from = $(patsubst $1/$$%,$$%,$(patsubst $1/$(ar.root)%,$(ar.root)%,$(addprefix $1/,$2)))
ar.root := $(if $(filter /%,$(TOP)),/,$(firstword $(subst /, ,$(TOP)))/)
ar.name = $(patsubst $(TOP)/%,%,$1/$(if $(filter $(TOP),$1),Rules.top,Rules.mk))

# Moves the variable $1 to $2 without expanding it, so that another folder may use the name.
define ar.move
ifeq ($(flavor $1),recursive)
$$(eval define $2$$(ar.newline)$$(value $1)$$(ar.newline)endef)
$1 :=
else ifneq ($(flavor $1),undefined)
$2 := $$($1)
$1 :=
endif
endef

define ar.save-target
$(foreach v,DEPS LIBS LDFLAGS CMD,$(if $(value $1_$v),$(eval $(call ar.move,$1_$v,$(if $(filter CMD,$v),CMD_,ar.$v.)$(OBJPATH)/$1))))
endef

# Reads the fragment of the folder $1, whose parent is $2, and then its subfolders.
define ar.read
d := $1
ar.read.$1 := 1
TARGETS :=
SUBDIRS :=
SRCS :=
SRCS_EXCLUDES :=
SRCS_VPATH := $(ar.default-vpath)
OBJS :=
CLEAN :=
INSTALL_BIN :=
INSTALL_LIB :=
INSTALL_DOC :=
SUBDIRS_TGTS =
$(if $(INHERIT_DIR_VARS_$2),INHERIT_DIR_VARS_$1 := $(INHERIT_DIR_VARS_$2))
include $1/$(if $2,Rules.mk,Rules.top)
$$(foreach v,$$(INHERIT_DIR_VARS_$1),$$(eval $$v_$1 := $$$$($$v_$2) $$$$($$v_$1)))
$$(eval $$(value ar.save))
$$(foreach s,$$(SUBDIRS_$1),$$(eval $$(call ar.descend,$$s,$1)))
d := $1
$$(eval $$(value ar.finish))
endef

ar.descend = $(if $(ar.read.$1),$(error $(call ar.name,$2)$(or $(ar.entry.$1),$(ar.line.$2)): SUBDIRS leads to $1 a second time, which is a loop or a repeat; remove the entry),$(if $(wildcard $1/Rules.mk),$(call ar.read,$1,$2),$(error $(call ar.name,$2)$(or $(ar.entry.$1),$(ar.line.$2)): SUBDIRS names $(patsubst $2/%,%,$1), which has no Rules.mk; create the file or remove the entry)))

define ar.save
ar.out := $(OBJPATH)
ar.out.$(d) := $(ar.out)
ar.folder.$(ar.out) := $(d)
ar.folders += $(d)
ar.dirs.$(d) := $(d) $(addprefix $(d)/,$(SRCS_VPATH))
SUBDIRS_$(d) := $(abspath $(call ar.from,$(d),$(SUBDIRS)))
ar.globs := $(foreach s,$(SRCS),$(if $(findstring *,$s)$(findstring ?,$s)$(findstring [,$s),$s))
SRCS := $(filter-out $(ar.globs),$(SRCS)) $(foreach v,$(if $(ar.globs),$(ar.dirs.$(d))),$(patsubst $v/%,%,$(sort $(wildcard $(addprefix $v/,$(ar.globs))))))
SRCS_$(d) := $(filter-out $(SRCS_EXCLUDES),$(patsubst $(d)/%,%,$(SRCS)))
SRCS := $(SRCS_$(d))
OBJS_$(d) := $(call ar.from,$(ar.out),$(OBJS)) $(addprefix $(ar.out)/,$(addsuffix .o,$(basename $(SRCS))))
ar.declared.$(d) := $(TARGETS)
TARGETS_$(d) := $(if $(strip $(TARGETS)),$(addprefix $(ar.out)/,$(TARGETS)),$(OBJS_$(d)))
ar.objs.$(d) := $(OBJS)
ar.clean.$(d) := $(call ar.from,$(d),$(CLEAN))
ifneq ($(INSTALL_BIN)$(INSTALL_LIB)$(INSTALL_DOC),)
INSTALL_BIN_$(d) := $(call ar.from,$(ar.out),$(INSTALL_BIN))
INSTALL_LIB_$(d) := $(call ar.from,$(ar.out),$(INSTALL_LIB))
INSTALL_DOC_$(d) := $(call ar.from,$(d),$(INSTALL_DOC))
endif
$(strip $(foreach t,$(TARGETS),$(call ar.save-target,$t)))
endef

define ar.finish
ar.out := $(ar.out.$(d))
TARGETS := $(ar.declared.$(d))
SRCS := $(SRCS_$(d))
OBJS := $(ar.objs.$(d))
SUBDIRS_TGTS := $(foreach s,$(SUBDIRS_$(d)),$(TARGETS_$s))
ar.needs := $(OBJS_$(d)) $(TARGETS_$(d))
$(foreach t,$(addprefix $(ar.out)/,$(TARGETS)),$(eval $(call ar.target,$t)))
ar.objects.$(d) := $(sort $(filter $(ar.out)/%.o,$(ar.needs)))
ar.wanted += $(filter-out $(ar.objects.$(d)),$(filter %.o,$(ar.needs)))
$(strip $(call ar.object-rules,$(ar.objects.$(d))))
.PHONY: dir_$(d) tree_$(d) clean_$(d) clean_tree_$(d)
dir_$(d): $(or $(strip $(TARGETS_$(d))),tree_$(d))
tree_$(d): $(TARGETS_$(d)) $(addprefix tree_,$(SUBDIRS_$(d)))
clean_tree_$(d): clean_$(d) $(addprefix clean_tree_,$(SUBDIRS_$(d)))
clean_$(d): ; $(call ar.remove,$(@:clean_%=%))
endef

define ar.target
ar.deps := $$(call ar.from,$(ar.out),$$(ar.DEPS.$1))
ar.needs += $$(ar.deps)
$$(eval ar.deps.$1 = $$(ar.deps))
LIBS_$1 := $$(ar.LIBS.$1)
LDFLAGS_$1 := $$(ar.LDFLAGS.$1)
$(if $(value CMD_$1),,$(if $(filter %.a,$1),ar.archive.$1 := 1))
$(if $(value CMD_$1),ar.by-command += $1)
$(if $(filter %.so,$1),ar.libraries += $1)
$1: $$(ar.deps) | $(call ar.folder-for,$1)$(if $(or $(value CMD_$1),$(filter-out $(AUTO_TGTS),$1)), ; $$(or $$(CMD_$$@),$$(MAKECMD$$(suffix $$@)),$$(DEFAULT_MAKECMD)))
endef

# Declares the folders of the files $1, and returns them.
ar.folder-for = $(foreach f,$(sort $(patsubst %/,%,$(dir $1))),$(if $(ar.made.$f),,$(eval $(call ar.new-folder,$f)))$f)
define ar.new-folder
ar.made.$1 := 1
ar.folder.$1 := $(d)
ar.made += $1
$1: ; @mkdir -p $$@
endef

# Explicit rules, where the source is at hand, spare make a search through every
# folder's patterns for every file. The other objects get patterns. Callers strip
# the result, since 3.81 takes a line of newlines for a mistake.
define ar.object-rules
$(eval ar.left := $$(filter-out $$(ar.by-command),$$1))
$(if $(ar.left),$(eval $$(ar.left): | $$(call ar.folder-for,$$(ar.left))))
$(foreach v,$(ar.dirs.$(d)),$(if $(ar.left),$(call ar.rules-from,$v,$(wildcard $v/*))))
$(if $(ar.left),$(foreach v,$(ar.dirs.$(d)),$(eval $(call ar.pattern-rules,$v))))
$(if $(filter $(addprefix %,$(ar.cxx)),$(if $(ar.left),$(SRCS_$(d)))),$(eval ar.maybe-cxx := 1))
$(foreach v,$(if $(value ar.own-rules)$(value skeleton),$(ar.dirs.$(d))),$(eval $(call ar.own-rules,$v))$(eval $(call skeleton,$v)))
endef
ar.rules-from = $(foreach x,$(filter $(sort $(suffix $2)),$(ar.suffixes)),$(call ar.rules-for,$1,$x,$(filter $(ar.left),$(patsubst $1/%$x,$(ar.out)/%.o,$(filter %$x,$2)))))
define ar.rules-for
$(if $(filter $2,$(ar.cxx)),$(foreach o,$3,$(eval ar.is-cxx.$o := 1)))
$(if $(and $3,$(ar.simple.$(d))),$(eval $3: $(ar.out)/%.o: $1/%$2 ; $$(COMPILECMD))$(eval ar.left := $$(filter-out $$3,$$(ar.left))))
endef
# They come after the fragment's own, and must not replace one of those.
ar.pattern-rules = $(foreach x,$(filter-out $(ar.own-suffixes.$(d)),$(ar.suffixes)),$(ar.newline)$(OBJPATH)/%.o: $1/%$x ; $$(COMPILECMD))

ar.products = $(ar.objects.$1) $(ar.objects.$1:.o=.d) $(addprefix $(ar.out.$1)/,$(ar.declared.$1))
# A depfile that starts with its object's path shows that the build made both, from a source that is gone.
ar.remove-leftovers = @for f in $1/*.d; do if test -f "$$f" && test "`sed -n '1s/:* .*//p' "$$f"`" = "$${f%.d}.o"; then rm -f "$$f" "$${f%.d}.o"; fi; done
ar.remove = $(if $(wildcard $(call ar.products,$1)),rm -f $(wildcard $(call ar.products,$1)))$(if $(filter-out $(ar.objects.$1:.o=.d),$(wildcard $(ar.out.$1)/*.d)),$(ar.newline)$(call ar.remove-leftovers,$(ar.out.$1)))$(if $(strip $(ar.clean.$1)),$(ar.newline)rm -rf $(ar.clean.$1))

ar.folders :=
ar.wanted :=
ar.made :=
ar.by-command :=
ar.libraries :=
$(eval $(call ar.read,$(TOP),))

# Objects that only another folder asks for.
define ar.adopt
d := $(ar.folder.$(patsubst %/,%,$(dir $1)))
ar.out := $$(ar.out.$$(d))
ar.objects.$$(d) += $1
$$(strip $$(if $$(d),$$(call ar.object-rules,$1)))
endef
$(foreach o,$(sort $(filter-out $(foreach f,$(ar.folders),$(ar.objects.$f)),$(ar.wanted))),$(eval $(call ar.adopt,$o)))

d := $(TOP)
$(foreach v,LDLIBS LDFLAGS,$(eval $(call ar.move,$v,ar.shared.$v)))
override LDLIBS = $(LIBS_$@) $(ar.shared.LDLIBS)
override LDFLAGS = $(ar.shared.LDFLAGS) $(DIR_LDFLAGS)
# An object is stale once the tree has moved or its source has gone. Depfiles keep this name and its arguments.
ar.compiled = $(if $(filter $(TOP),$1),$(if $(wildcard $(call ar.from,$1,$3)),,$(eval $(call ar.from,$1,$3):)),$(eval $(call ar.from,$(TOP),$2): ar.moved))
.PHONY: ar.moved
# Make copies MAKEFILE_LIST for each include, so it is kept short meanwhile.
ar.makefiles := $(MAKEFILE_LIST)
$(foreach f,$(ar.folders),$(eval MAKEFILE_LIST :=)$(eval -include $$(ar.objects.$f:.o=.d)))
MAKEFILE_LIST := $(ar.makefiles)
$(foreach o,$(foreach l,$(ar.libraries),$(call ar.parts,$(ar.deps.$l))),$(eval ar.pic.$o := -fPIC))

$(foreach f,$(patsubst dir_%,%,$(filter dir_$(TOP)/%,$(MAKECMDGOALS))),$(if $(ar.read.$f),,$(error $(call ar.name,$f) is not part of the tree; add its folder to SUBDIRS in the fragment above)))
# A folder's goals as a makefile above the tree names them, such as lib/clean.
$(foreach g,dir tree clean clean_tree,$(eval %/$g: $g_$(TOP)/% ;))
all tree: tree_$(TOP)
dir: dir_$(TOP)
clean: clean_$(TOP)
clean_all clean_tree: clean_tree_$(TOP)
# Only empty folders go, so a file that the build did not make stays.
ar.with-parents = $(if $(ar.read.$1),,$1 $(call ar.with-parents,$(patsubst %/,%,$(dir $1))))
dist_clean: clean_all
	$(foreach f,$(ar.made),$(ar.newline)@rmdir $(call ar.with-parents,$f) 2>/dev/null || :)
	$(foreach f,$(ar.folders),$(ar.newline)@rmdir $(call ar.with-parents,$(ar.out.$f)) 2>/dev/null || :)
include $(ar.final.mk)
