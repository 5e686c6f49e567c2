//go:build !linux

package realmake

func parkUntilExit(int) {}
