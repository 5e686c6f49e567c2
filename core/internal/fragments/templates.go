package fragments

import (
	"path"
	"slices"
	"strings"

	"autorecurse/core/internal/syntax/makefile"
)

// MainMakefile is what subdirmk calls the makefile that it generates. Recipes pass it to -f.
const MainMakefile = "main.mk"

// withTemplates redirects `include x` to what configure would make of x.in, and
// subdirmk's own two files to built-in equivalents. stack holds the templates on the way here.
func (s *subdirmk) withTemplates(text string, stack []string) string {
	if !strings.Contains(text, "include") {
		return text
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		statement := makefile.Statement(line)
		name, ok := statement.Included()
		if !ok || line[0] == '\t' || strings.ContainsAny(name, " $") {
			continue
		}
		template, found := s.source(name + ".in")
		if name == "subdirmk/regen.mk" || name == "subdirmk/usual.mk" && (!found || s.values == nil) {
			template, found = s.builtinTemplate(path.Base(name)), true
		}
		switch {
		case !found || path.Ext(name) != ".mk" && defines(name, text): // its own rule writes it
		case slices.Contains(stack, name):
			s.fail(includeLoop(stack, name))
		case len(stack) > maxIncludeDepth:
			s.fail(includesTooDeep(name))
		default:
			if path.Dir(name) != "subdirmk" && !slices.Contains(s.templates, name) {
				s.templates = append(s.templates, name)
			}
			lines[i] = s.includeCopy(name+".in", s.withTemplates(substitute(template, s.values), append(slices.Clip(stack), name)))
		}
	}
	return strings.Join(lines, "\n")
}

// builtinTemplate leaves out each line that needs a value which configure did not give.
func (s *subdirmk) builtinTemplate(name string) string {
	var kept strings.Builder
	for line := range strings.Lines(builtin(name)) {
		if line = substitute(line, s.values); !strings.HasSuffix(line, "@\n") || strings.HasSuffix(line, "$@\n") {
			kept.WriteString(line)
		}
	}
	return kept.String()
}

// addGeneratedNames lets targets depend on the makefiles that subdirmk would write. Here they
// do not exist. As secondary files they stand for their sources, and need not exist.
func (s *subdirmk) addGeneratedNames(folders, shared []string) {
	mentioned := func(name string) bool {
		for _, text := range s.texts {
			if text != nil && (strings.Contains(*text, name) || strings.Contains(*text, "SUBDIRMK_MAKEFILES")) {
				return true
			}
		}
		return false
	}
	standFor := func(name string, sources ...string) {
		s.Line(".SECONDARY: %s\n%[1]s: $(wildcard %s $(addprefix $(top_srcdir)/,%s))", name, configStatus, strings.Join(sources, " "))
	}
	var fragments []string
	wanted := mentioned(s.generatedFragment())
	for _, dir := range folders {
		if fragments = append(fragments, path.Join(dir, s.Marker)); wanted {
			standFor(path.Join(dir, s.generatedFragment()), append(slices.Clip(shared), path.Join(dir, s.Marker))...)
		}
	}
	if mentioned(MainMakefile) {
		standFor(MainMakefile, slices.Concat(shared, fragments)...)
	}
	if mentioned("Makefile") {
		for _, dir := range folders {
			standFor(path.Join(dir, "Makefile"), path.Join(dir, s.Marker))
		}
	}
	for _, name := range s.templates {
		standFor(name, name+".in")
	}
}

// generatedFragment is Dir.mk or Subdir.mk.
func (s *subdirmk) generatedFragment() string { return strings.Replace(s.Marker, ".sd.", ".", 1) }
