package cache

import "testing"

func TestKernelReleases(t *testing.T) {
	for release, want := range map[string]bool{
		"4.18.0-553.el8_10.x86_64": false,
		"5.4.0-150-generic":        false,
		"5.10.0":                   false,
		"5.11-rc1":                 true,
		"6.1.0-18-amd64":           true,
		"":                         false,
	} {
		if got := isAtLeast(release, 5, 11); got != want {
			t.Errorf("%q: got %v, want %v", release, got, want)
		}
	}
}
