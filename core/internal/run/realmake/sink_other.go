//go:build !linux

package realmake

func newSink() sink { return &pipeSink{} }
