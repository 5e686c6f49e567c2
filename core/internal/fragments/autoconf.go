package fragments

import (
	"strings"
)

const configStatus = "config.status"

// parseConfigStatus returns the values that config.status would substitute. It
// reads the script's table instead of running it, which would cost more than
// the build and write files.
func parseConfigStatus(text string) map[string]string {
	values := map[string]string{}
	unquote := strings.NewReplacer(`\"`, `"`, `\\`, `\`, `\n`, "\n")
	for line := range strings.Lines(strings.ReplaceAll(text, "\"\\\n\"", "")) {
		line = strings.TrimRight(line, "\r\n")
		if entry, ok := strings.CutPrefix(line, `S["`); ok {
			name, value, _ := strings.Cut(entry, `"]="`)
			values[name] = unquote.Replace(strings.TrimSuffix(value, `"`))
		} else if name, value, ok := strings.Cut(line, "='"); ok && (name == "srcdir" || name == "INSTALL" || name == "MKDIR_P") {
			values[name] = strings.TrimSuffix(value, "'")
		}
	}
	values["top_srcdir"] = values["srcdir"]
	return values
}

// parseConfigLog returns the same values from configure's log. A config.status
// has no table if configure.ac names no file to write, as it need not here.
func parseConfigLog(text string) map[string]string {
	values := map[string]string{}
	_, section, _ := strings.Cut(text, "## Output variables. ##")
	section, _, _ = strings.Cut(section, "## confdefs.h. ##")
	for line := range strings.Lines(section) {
		if name, value, ok := strings.Cut(strings.TrimRight(line, "\r\n"), "='"); ok {
			values[name] = strings.ReplaceAll(strings.TrimSuffix(value, "'"), `'\''`, "'")
		}
	}
	return values
}

// substitute replaces each @NAME@ that has a value, and leaves the rest as config.status does.
func substitute(text string, values map[string]string) string {
	if len(values) == 0 || !strings.Contains(text, "@") {
		return text
	}
	var out strings.Builder
	for {
		before, rest, _ := strings.Cut(text, "@")
		name, after, closed := strings.Cut(rest, "@")
		if !closed {
			return out.String() + text
		}
		if value, ok := values[name]; ok {
			out.WriteString(before + value)
			text = after
		} else {
			out.WriteString(before + "@")
			text = rest
		}
	}
}

// listedFolders returns the folders that configure.ac names for subdirmk, if it does.
func listedFolders(configureAC string) (folders []string, ok bool) {
	for line := range strings.Lines(configureAC) {
		if trimmed := strings.TrimSpace(line); strings.HasPrefix(trimmed, "dnl") || strings.HasPrefix(trimmed, "#") {
			configureAC = strings.Replace(configureAC, line, "", 1)
		}
	}
	for _, call := range strings.Split(configureAC, "SUBDIRMK_SUBDIRS(")[1:] {
		list, _, _ := strings.Cut(call, ")")
		folders, ok = append(folders, strings.Fields(strings.Trim(list, "[] \t\r\n"))...), true
	}
	return folders, ok
}
