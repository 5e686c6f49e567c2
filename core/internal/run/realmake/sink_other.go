//go:build !linux

package realmake

func newSink() sink { return &pipeSink{} }

func newDatabaseSink() sink { return newSink() }
