# Drops the built-in rules that cost most and serve nobody: those for RCS,
# SCCS and CWEB, and every attempt to remake a depfile or a fragment.
%:: %,v
%:: RCS/%,v
%:: RCS/%
%:: s.%
%:: SCCS/s.%
%.c: %.w
%.c: %.w %.ch
%.d:
%.mk:

# The entries $1 of a list to clean, less the folders that they name or match.
ar.is-folder = $(and $(wildcard $1/.),$(filter $(abspath $1),$(realpath $1)))
ar.files = $(foreach e,$(filter-out %/,$1),$(if $(wildcard $e/.),$(foreach f,$(wildcard $e),$(if $(call ar.is-folder,$f),,$f)),$e))
