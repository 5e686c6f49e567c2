package fastlane

// These stand in for package strings, which would initialise the Unicode tables.

func hasPrefix(text, prefix string) bool {
	return len(text) >= len(prefix) && text[:len(prefix)] == prefix
}

func hasSuffix(text, suffix string) bool {
	return len(text) >= len(suffix) && text[len(text)-len(suffix):] == suffix
}

func contains(text, part string) bool {
	for i := range len(text) {
		if text[i] == part[0] && hasPrefix(text[i:], part) {
			return true
		}
	}
	return false
}

func cut(text string, separator byte) (before, after string) {
	for i := range len(text) {
		if text[i] == separator {
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}

func find(env []string, name string) int {
	for i, entry := range env {
		if hasPrefix(entry, name) && hasPrefix(entry[len(name):], "=") {
			return i
		}
	}
	return -1
}

func get(env []string, name string) string {
	if i := find(env, name); i >= 0 {
		return env[i][len(name)+1:]
	}
	return ""
}

func set(env []string, name, value string) []string {
	if i := find(env, name); i >= 0 {
		env[i] = name + "=" + value
		return env
	}
	return append(env, name+"="+value)
}
