package core

import "autorecurse/core/internal/observe"

func (q *request) enterFragments() error { return plainBecause("no makefile in %s", q.dir) }

func (s *session) generateNested(top string, _ *observe.Observer) (string, error) {
	return "", plainBecause("no makefile in %s", top)
}
