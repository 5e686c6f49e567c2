package preinit

// HasPrefix is strings.HasPrefix.
func HasPrefix(text, prefix string) bool {
	return len(text) >= len(prefix) && text[:len(prefix)] == prefix
}

// HasSuffix is strings.HasSuffix.
func HasSuffix(text, suffix string) bool {
	return len(text) >= len(suffix) && text[len(text)-len(suffix):] == suffix
}

// Contains is strings.Contains for a part that is not empty.
func Contains(text, part string) bool {
	for i := range len(text) {
		if text[i] == part[0] && HasPrefix(text[i:], part) {
			return true
		}
	}
	return false
}

// Cut splits text around the first separator.
func Cut(text string, separator byte) (before, after string) {
	for i := range len(text) {
		if text[i] == separator {
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}
