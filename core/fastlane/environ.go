//go:build linux && amd64 && !go1.27

package fastlane

import "autorecurse/core/internal/sys/preinit"

func find(env []string, name string) int {
	for i, entry := range env {
		if preinit.HasPrefix(entry, name) && preinit.HasPrefix(entry[len(name):], "=") {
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
