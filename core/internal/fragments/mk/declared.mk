# Declared targets. Names that start with "ar." are private to this file.
.SUFFIXES:
.SECONDEXPANSION:
.PHONY: all clean_all dist_clean dir tree clean clean_tree
.DEFAULT_GOAL := dir_$(TOP)

define ar.newline


endef

OBJDIR := obj
real_to_build_dir = $(if $(strip $(TOP_BUILD_DIR)),$(abspath $(TOP_BUILD_DIR))$(1:$(TOP)%=%),$1)$(if $(filter-out .,$(OBJDIR)),/$(OBJDIR))
OBJPATH = $(call real_to_build_dir,$(d))
parent_dir = $(patsubst %/,%,$(dir $(d)))
OBJ_VARS := INSTALL_BIN INSTALL_LIB
DIR_VARS := INSTALL_DOC INSTALL_INC
INCLUDES :=
LIBDIRS :=
RANLIB ?= ranlib
SRCS_VPATH := src
AUTO_TGTS := %.o
EXE := $(if $(filter Windows_NT,$(OS)),.exe)
SOEXT := $(if $(EXE),dll,so)
BUILD_ARCH ?= $(MAKE_HOST)
HOST_ARCH ?= $(BUILD_ARCH)

# In a recipe, the folder of the fragment that the target belongs to.
@RD = $(or $(ar.folder.$(@D)),$(<D))
DIR_INCLUDES = $(addprefix -I,$(INCLUDES_$(@RD)) $(INCLUDES))
DIR_CPPFLAGS = $(CPPFLAGS_$(@RD))
DIR_CFLAGS = $(CFLAGS_$(@RD)) $(DIR_INCLUDES)
DIR_CXXFLAGS = $(CXXFLAGS_$(@RD)) $(DIR_INCLUDES)
DIR_LDFLAGS = $(LDFLAGS_$@) $(LDFLAGS_$(@RD)) $(addprefix -L,$(LIBDIRS_$(@RD)) $(LIBDIRS))
DEP_OBJS = $(filter %.o,$^)
DEP_ARCH = $(filter %.a,$^)
DEP_LIBS = $(foreach l,$(filter %.$(SOEXT),$^),-L$(dir $l) $(patsubst lib%.$(SOEXT),-l%,$(notdir $l)))
ar.changed := ?
DEP_OBJS$(ar.changed) = $(filter %.o,$?)
DEP_ARCH$(ar.changed) = $(filter %.a,$?)
^R = $^
?R = $?
# A depfile holds absolute paths, so it calls ar.compiled with the top, the object and the source.
DEPFLAGS = -MMD -MP -MT $@ -MT \$$\(call\ ar.compiled,$(TOP),$(@:$(TOP)/%=%),$(<:$(TOP)/%=%)\)
# These name the folder's flags themselves; ar.for-own-command adds them to other commands.
ar.compile = $(foreach ar.by-default,1,$($1) $($2) $(CPPFLAGS)) $(DIR_CPPFLAGS) $(DIR_$2) $(ar.pic.$@) $(DEPFLAGS) -c
COMPILE.c = $(call ar.compile,CC,CFLAGS)
COMPILE.cc = $(call ar.compile,CXX,CXXFLAGS)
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
# Objects come first, since a linker takes from a library only what it lacks by then.
ar.libraries-among = $(foreach p,$1,$(if $(or $(findstring .so.,$p),$(filter .a .so .dll .dylib .lib,$(suffix $p))),$p))
ar.objects-first = $(filter-out $(call ar.libraries-among,$1),$1) $(call ar.libraries-among,$1)
ar.linkable = $(foreach p,$(call ar.objects-first,$^),$(if $(or $(findstring .so.,$p),$(filter .o .a .so .dll .dylib .lib .obj .res .c .S .s $(ar.cxx),$(suffix $p))),$p))
DEFAULT_MAKECMD = $(ar.link) $(ar.linkable) $(LDLIBS) -o $@
MAKECMD.so = $(ar.link) -shared $(ar.linkable) $(LDLIBS) -o $@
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
include $(ar.config.mk)
ifneq ($(wildcard $(MK)/build-$(BUILD_MODE).mk),)
OBJDIR := $(if $(filter obj,$(OBJDIR)),obj/$(BUILD_MODE),$(OBJDIR))
include $(MK)/build-$(BUILD_MODE).mk
endif
include $(firstword $(wildcard $(MK)/config-$(BUILD_ARCH)_$(HOST_ARCH).mk) $(wildcard $(MK)/config-default.mk)) $(ar.def_rules.mk)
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

# A target's setting is expanded when it is used, even if it was assigned with ":=".
define ar.defer
$$(eval define $2$$(ar.newline)$$(value $1)$$(ar.newline)endef)
$1 :=
endef
ar.save-target = $(foreach v,DEPS LIBS LDFLAGS CMD,$(if $(value $1_$v),$(eval $(call ar.defer,$1_$v,$(if $(filter CMD,$v),CMD_,ar.$v.)$(call ar.from,$(ar.out),$1)))))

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
ar.above.$1 := $(ar.above.$2) $(realpath $1)
$(foreach v,$(VERB_VARS) $(OBJ_VARS) $(DIR_VARS),$v :=$(ar.newline))
SUBDIRS_TGTS =
include $(or $(ar.copy.$1),$1/$(if $2,Rules.mk,Rules.top))
INHERIT_DIR_VARS_$1 ?= $$(or $$(INHERIT_DIR_VARS_$2),$$(INHERIT_DIR_VARS))
$$(foreach v,$$(INHERIT_DIR_VARS_$1),$$(if $$($$v_$1),,$$(eval $$v_$1 := $$$$($$v_$2))))
$$(eval $$(value ar.save))
$$(foreach s,$$(SUBDIRS_$1),$$(eval $$(call ar.descend,$$s,$1)))
d := $1
$$(eval $$(value ar.finish))
endef

ar.descend = $(if $(ar.read.$1)$(filter $(realpath $1),$(ar.above.$2)),$(error $(call ar.name,$2)$(or $(ar.entry.$1),$(ar.line.$2)): SUBDIRS leads to $1 a second time, which is a loop or a repeat; remove the entry),$(if $(wildcard $1/Rules.mk),$(call ar.read,$1,$2),$(error $(call ar.name,$2)$(or $(ar.entry.$1),$(ar.line.$2)): SUBDIRS names $(patsubst $2/%,%,$1), which has no Rules.mk; create the file or remove the entry)))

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
TARGETS_$(d) := $(or $(strip $(call ar.from,$(ar.out),$(TARGETS))),$(OBJS_$(d)))
ar.objs.$(d) := $(OBJS)
CLEAN_$(d) := $(CLEAN_$(d)) $(call ar.from,$(d),$(CLEAN))
$(foreach v,$(VERB_VARS),$(if $($v),$(eval $v_$(d) := $$($v))))
$(foreach v,$(OBJ_VARS),$(if $($v),$(eval $v_$(d) := $$(call ar.from,$(ar.out),$$($v)))))
$(foreach v,$(DIR_VARS),$(if $($v),$(eval $v_$(d) := $$(call ar.from,$(d),$$($v)))))
$(strip $(foreach t,$(TARGETS),$(call ar.save-target,$t)))
endef

define ar.finish
ar.out := $(ar.out.$(d))
TARGETS := $(ar.declared.$(d))
SRCS := $(SRCS_$(d))
OBJS := $(ar.objs.$(d))
SUBDIRS_TGTS := $(foreach s,$(SUBDIRS_$(d)),$(TARGETS_$s))
ar.needs := $(OBJS_$(d)) $(TARGETS_$(d))
$(foreach t,$(call ar.from,$(ar.out),$(TARGETS)),$(eval $(call ar.target,$t)))
ar.objects.$(d) := $(sort $(filter $(ar.out)/%.o,$(ar.needs)))
ar.wanted += $(filter %.o,$(filter-out $(ar.out)/%.o,$(ar.needs)))
$(strip $(call ar.object-rules,$(ar.objects.$(d))))
.PHONY: dir_$(d) tree_$(d) clean_$(d) clean_tree_$(d)
ar.own-targets := $(TARGETS_$(d)) $(foreach o,$(filter $(ar.left),$(TARGETS_$(d))),$(if $(wildcard $o)$(call ar.source-of,$o,$(d)),,$(eval $(call ar.insist,$o)).ar.check$o))
dir_$(d): $(or $(strip $(ar.own-targets)),tree_$(d))
tree_$(d): $(ar.own-targets) $(addprefix tree_,$(SUBDIRS_$(d)))
TARGETS_$(d) := $(or $(strip $(TARGETS_$(d))),$(SUBDIRS_TGTS))
clean_tree_$(d): clean_$(d) $(addprefix clean_tree_,$(SUBDIRS_$(d)))
clean_$(d): ; $(call ar.remove,$(@:clean_%=%))
endef

# Make takes an object with no source for done, since it has a rule for its folder.
define ar.insist
.PHONY: .ar.check$1
.ar.check$1: $1 ; @test -e $1 || { echo "$(call ar.name,$(d)): nothing builds $(1:$(TOP)/%=%), because it has no source; check the name in SRCS or OBJS" >&2; exit 2; }
endef
ar.source-of = $(wildcard $(foreach v,$(ar.dirs.$2) $(ar.out.$2),$(addprefix $(1:$(ar.out.$2)/%.o=$v/%),$(ar.suffixes) .l .y $(ar.own-suffixes) $(ar.own-suffixes.$2))))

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
ar.folder.$1 ?= $(d)
ar.made += $1
$1: ; @mkdir -p $$@
endef

# Explicit rules, where the source is at hand, spare make a search through every
# folder's patterns for every file. The other objects get patterns. Callers strip
# the result, since 3.81 takes a line of newlines for a mistake.
define ar.object-rules
$(eval ar.left := $$(filter-out $$(ar.by-command),$$1))
$(eval ar.object-folders := $$(call ar.folder-for,$$(ar.left)))
$(foreach v,$(ar.dirs.$(d)),$(if $(ar.left),$(call ar.rules-from,$v,$(wildcard $v/*))))
$(if $(ar.left),$(eval $$(ar.left): | $$(ar.object-folders)))
$(foreach v,$(if $(value ar.own-rules)$(value skeleton),$(ar.dirs.$(d))),$(eval $(call ar.own-rules,$v))$(eval $(call skeleton,$v)))
$(if $(ar.left),$(foreach v,$(ar.dirs.$(d)),$(eval $(call ar.pattern-rules,$v))))
$(if $(filter $(addprefix %,$(ar.cxx)),$(if $(ar.left),$(SRCS_$(d)))),$(eval ar.maybe-cxx := 1))
endef
ar.rules-from = $(if $(filter %.l %.y,$2),$(eval ar.grammars := 1))$(foreach x,$(filter $(sort $(suffix $2)),$(ar.suffixes)),$(call ar.rules-for,$1,$x,$(filter $(ar.left),$(patsubst $1/%$x,$(ar.out)/%.o,$(filter %$x,$2)))))
define ar.rules-for
$(if $(filter $2,$(ar.cxx)),$(foreach o,$3,$(eval ar.is-cxx.$o := 1)))
$(if $(and $3,$(ar.simple.$(d)),$(if $(ar.object-recipes)$(value skeleton),,1)),$(eval $$3: $(ar.out)/%.o: $1/%$2 | $(ar.object-folders) ; $$(COMPILECMD))$(eval ar.left := $$(filter-out $$3,$$(ar.left))))
endef
# They come after the project's own. Naming the source twice keeps them from replacing one of those.
ar.pattern-rules = $(foreach x,$(ar.suffixes),$(ar.newline)$(OBJPATH)/%.o: $1/%$x $1/%$x ; $$(COMPILECMD))

# Cleaning takes an object only if a source or a recipe shows that the build made it.
ar.built-objects = $(foreach o,$(wildcard $(ar.objects.$1)),$(if $(call ar.source-of,$o,$1)$(value CMD_$o)$(filter $(ar.ruled.$1),$(notdir $o)),$o))
ar.products = $(call ar.built-objects,$1) $(filter-out $(ar.objects.$1),$(call ar.from,$(ar.out.$1),$(ar.declared.$1)))
# A depfile that starts with its object's path shows that the build made both, even if the source is gone.
ar.remove-by-depfile = @for f in $1; do test -f "$$f" && IFS=' :' read -r t _ <"$$f" && \
  { test "$$t" = "$${f%.d}.o" || grep -q 'call ar\.compiled,' "$$f"; } && set -- "$$@" "$$f" "$${f%.d}.o"; done; rm -f "$$@"
ar.depfiles = $(sort $(wildcard $(ar.out.$1)/*.d $(ar.objects.$1:.o=.d)))
ar.command = $(if $(strip $2),$1 $(strip $2)$(ar.newline))
ar.remove = $(call ar.command,rm -f,$(call ar.files,$(wildcard $(call ar.products,$1)) $(CLEAN_$1)))$(call ar.command,rm -rf,$(filter-out / $1/,$(filter %/,$(CLEAN_$1))))$(if $(call ar.depfiles,$1),$(call ar.remove-by-depfile,$(call ar.depfiles,$1)))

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
# An object is stale once the tree has moved or its source has gone. Depfiles keep this name and its arguments.
# It runs for every object, so the source is looked up as it is written: make runs in the top.
ar.compiled = $(if $(filter $(TOP),$1),$(if $(wildcard $3),,$(eval $(call ar.from,$1,$3):)),$(eval $(call ar.from,$(TOP),$2): .ar.moved))
.PHONY: .ar.moved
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
ar.with-parents = $(if $(ar.read.$1),,$(if $(filter $(addsuffix /%,$(TOP) $(abspath $(TOP_BUILD_DIR))),$1/),$1 $(call ar.with-parents,$(patsubst %/,%,$(dir $1)))))
dist_clean: clean_all
	$(foreach f,$(ar.made),$(ar.newline)@rmdir $(call ar.with-parents,$f) 2>/dev/null || :)
	$(foreach f,$(ar.folders),$(ar.newline)@rmdir $(call ar.with-parents,$(ar.out.$f)) 2>/dev/null || :)
include $(ar.final.mk)
ifeq ($(strip $(foreach f,$(ar.folders),$(ar.declared.$f)) $(filter-out dir_% tree_%,$(MAKECMDGOALS))),)
$(warning Rules.top declares no target; set TARGETS there, or in a Rules.mk that SUBDIRS leads to)
endif

ifdef ar.grammars
%.c: %.l %.l ; flex -o$@ $<
%.c %.h: %.y %.y ; bison -d -o $*.c $<
endif

# The usual variables carry the folder's flags and DEPFLAGS into a project's own commands.
$(foreach v,LDLIBS LDFLAGS CFLAGS CXXFLAGS CPPFLAGS,$(eval $(call ar.move,$v,ar.shared.$v)))
ar.unnamed = $(if $(findstring $1,$(foreach v,COMPILE.c COMPILE.cc COMPILECMD$(suffix $<) ar.shared.CFLAGS ar.shared.CXXFLAGS ar.shared.CPPFLAGS,$(value $v))),,$($1))
ar.for-own-command = $(if $(ar.by-default),,$(if $(filter %.o,$@), $(strip $1)))
ar.writes-depfile = $(filter -MMD -MP,$(call ar.unnamed,DEPFLAGS))
override LDLIBS = $(LIBS_$@) $(ar.shared.LDLIBS)
override LDFLAGS = $(ar.shared.LDFLAGS) $(DIR_LDFLAGS)
override CFLAGS = $(ar.shared.CFLAGS)$(call ar.for-own-command,$(call ar.unnamed,DIR_CFLAGS) $(ar.pic.$@) $(ar.writes-depfile))
override CXXFLAGS = $(ar.shared.CXXFLAGS)$(call ar.for-own-command,$(call ar.unnamed,DIR_CXXFLAGS) $(ar.pic.$@) $(ar.writes-depfile))
override CPPFLAGS = $(ar.shared.CPPFLAGS)$(call ar.for-own-command,$(foreach v,DIR_CPPFLAGS DIR_INCLUDES DEPFLAGS,$(call ar.unnamed,$v)))
