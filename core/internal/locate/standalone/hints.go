package standalone

import (
	"autorecurse/core/internal/locate/marker"
	"autorecurse/core/internal/sys/preinit"
)

// hints is what a makefile's text shows without being expanded.
type hints struct {
	dir string
	// called says that another make is in charge of what lies above.
	called bool
	// names holds each part of each word outside the recipes. It is nil if nobody will ask.
	names map[string]bool
	// reaches says that the text has "...", or may have a rule for a makefile in another folder.
	reaches bool
	calls   bool // it has $(MAKE)
	// above holds the words that start with "../", unless called is set.
	above []string
	files int
}

// longestText is how much of a makefile is looked at, in bytes.
const longestText = 4 << 20

func (h *hints) addFile(name string) {
	const mostFiles = 16 // which also ends a loop of includes
	if h.files++; h.files > mostFiles {
		return
	}
	if hasDrive := len(name) > 1 && name[1] == ':'; name[0] != '/' && !hasDrive {
		name = h.dir + "/" + name
	}
	text := preinit.Read(name, longestText)
	h.calls = h.calls || preinit.Contains(text, "(MAKE)") || preinit.Contains(text, "{MAKE}")
	h.reaches = h.reaches || !h.calls && preinit.Contains(text, "git clone") // which may bring a makefile
	for text != "" {
		var line string
		line, text = cutLine(text)
		if files, ok := included(line); ok {
			h.addIncludes(files)
		} else if line != "" && line[0] != '\t' {
			line, _ = preinit.Cut(line, '#')
			h.addWords(line)
		}
	}
}

// cutLine returns the first line with its continuations.
func cutLine(text string) (line, rest string) {
	for i := range len(text) {
		if text[i] == '\n' && !preinit.HasSuffix(text[:i], "\\") && !preinit.HasSuffix(text[:i], "\\\r") {
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}

func included(line string) (files string, ok bool) {
	for preinit.HasPrefix(line, " ") {
		line = line[1:]
	}
	if preinit.HasPrefix(line, "-") || preinit.HasPrefix(line, "s") {
		line = line[1:]
	}
	if !preinit.HasPrefix(line, "include ") && !preinit.HasPrefix(line, "include\t") {
		return "", false
	}
	return line[len("include "):], true
}

func (h *hints) addIncludes(files string) {
	start := 0
	for i := 0; i <= len(files); i++ {
		if i == len(files) || files[i] <= ' ' || files[i] == '\\' {
			if name := files[start:i]; name != "" && !preinit.Contains(name, "$") && !preinit.HasSuffix(name, ".d") {
				h.addFile(name)
			}
			start = i + 1
		}
	}
}

func separates(c byte) bool {
	switch c {
	case '/', ':', '=', ',', '(', ')', '{', '}', '$', '|', ';', '\\':
		return true
	}
	return c <= ' '
}

// firstWord keeps the slashes and references that addWords splits at.
func firstWord(text string) string {
	for i := range len(text) {
		if text[i] != '/' && text[i] != '$' && separates(text[i]) {
			return text[:i]
		}
	}
	return text
}

func (h *hints) addWords(text string) {
	start, depth, prereqs := 0, 0, false
	for i := 0; i <= len(text); i++ {
		if i < len(text) && !separates(text[i]) {
			continue
		}
		before, name, after := text[:start], text[start:i], text[i:]
		start = i + 1
		if name != "" && h.names != nil {
			h.names[name] = true
		}
		if name == ".." && !h.called && !preinit.HasSuffix(before, "/") && !preinit.HasSuffix(before, ")") {
			h.above = append(h.above, firstWord(text[len(before):]))
		}
		switch inFolder := preinit.HasSuffix(before, "/"); {
		case name == "...":
			h.reaches = h.reaches || inFolder || preinit.HasPrefix(after, "/") || text == name
		case inFolder && marker.IsMakefile(name):
			h.reaches = h.reaches || !preinit.HasSuffix(before, "../") && (!prereqs || preinit.HasPrefix(after, ":"))
		}
		switch {
		case preinit.HasPrefix(after, "(") || preinit.HasPrefix(after, "{"):
			depth++
		case preinit.HasPrefix(after, ")") || preinit.HasPrefix(after, "}"):
			depth--
		case depth == 0 && preinit.HasPrefix(after, ":"):
			prereqs = !preinit.HasPrefix(after, ":=")
		}
	}
}
