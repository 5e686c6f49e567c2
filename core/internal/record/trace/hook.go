package trace

import (
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/private"
)

// Make tells the tracer where it is by trying to open these files, which do not exist.
const (
	readingEnds  = "/autorecurse-mark/read"
	startsRecipe = "/autorecurse-mark/recipe/" // and then the target
)

const separator = "\x1f"

// Hook returns the makefile that, named in MAKEFILES, has each make at every depth say which recipe a command belongs to.
func Hook(path string) (string, error) {
	var f maketext.File
	f.Unlist(path)
	f.Line("%s : ;", f.Target(path))
	f.Exempt(f.Target(path))
	f.Line("export %s = $(MAKELEVEL)%s$(CURDIR)%[2]s$(value @)", private.Recipe, separator)

	// Before 4.4, $(shell) gets no exports. But make expands IFS ahead of each command, and GPATH once it has read all makefiles.
	// Both stay empty. $(file <) needs 4.2.
	f.Line("ifndef %s", private.Reading)
	f.Line("ifeq ($(filter 3.%% 4.0 4.0.%% 4.1 4.1.%%,$(MAKE_VERSION)),)")
	mark := func(variable, file string) {
		f.Line("ifeq ($(origin %s),undefined)\n%[1]s = $(file <%s)\nunexport %[1]s\nendif", variable, file)
	}
	mark("IFS", startsRecipe+"$(value @)")
	mark("GPATH", readingEnds)
	f.Line("endif\nendif")
	return f.String(), f.Err
}
