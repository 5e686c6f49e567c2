package report

// Nearest returns the name that the fewest edits turn a misspelt one into, or "" if there are no names.
func Nearest(misspelt string, names []string) (nearest string, edits int) {
	for i, name := range names {
		if d := distance([]rune(misspelt), []rune(name)); i == 0 || d < edits {
			nearest = name
			edits = d
		}
	}
	return nearest, edits
}

// distance counts the letters that must be added, dropped, replaced or swapped with the next.
func distance(a, b []rune) int {
	rows := make([][]int, len(a)+1)
	for i := range rows {
		rows[i] = make([]int, len(b)+1)
		for j := range rows[i] {
			if i == 0 || j == 0 {
				rows[i][j] = i + j
				continue
			}
			best := min(rows[i-1][j], rows[i][j-1], rows[i-1][j-1]) + 1
			if a[i-1] == b[j-1] {
				best = min(best, rows[i-1][j-1])
			}
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				best = min(best, rows[i-2][j-2]+1)
			}
			rows[i][j] = best
		}
	}
	return rows[len(a)][len(b)]
}
