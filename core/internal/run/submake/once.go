package submake

import (
	"os"
	"strings"

	"autorecurse/core/internal/plan/callback"
	"autorecurse/core/internal/store/cache"
	"autorecurse/core/internal/store/observe"
	"autorecurse/core/internal/syntax/maketext"
	"autorecurse/core/internal/sys/digest"
)

// ledger lists the shared targets that this run has built in one folder.
type ledger struct{ path string }

// failure is the ledger's entry for a job that failed. No target has this name.
const failure = "\n"

const statusFailed = 2

func (l ledger) read() map[string]bool {
	text, _ := os.ReadFile(l.path)
	done := map[string]bool{}
	for word := range strings.FieldsSeq(string(text)) {
		done[maketext.ParseWord(word)] = true
	}
	return done
}

func (l ledger) add(shared []callback.Shared) error {
	if len(shared) == 0 {
		return nil
	}
	var text strings.Builder
	for _, s := range shared {
		text.WriteString(maketext.Word(s.Name) + "\n")
	}
	return cache.AppendFile(l.path, text.String())
}

// skip keeps make from building again what an earlier job built. Make has no
// flag for "done, with its real time": -o means done and very old, and with -W
// as well it means done and very new. Where neither is right for every
// dependent, and for a double-colon target, which the flags miss, make looks at
// the target itself but finds its recipe muted.
func (s *subMake) skip(done map[string]bool) {
	for _, shared := range s.Others.Shared {
		if !done[shared.Name] {
			continue
		}
		time := s.modified(shared.Name)
		if time == observe.Missing && shared.Kind == callback.SharedIntermediate && !s.dryRun {
			done[shared.Name] = false
			continue
		}
		remade := s.dryRun || shared.Kind == callback.SharedPhony || time == observe.Missing
		older, newer := 0, 0
		for _, dependent := range shared.Dependents {
			switch {
			case done[dependent]:
			case s.modified(dependent) < time:
				older++
			default:
				newer++
			}
		}
		switch {
		case shared.Kind == callback.SharedDoubleColon, !remade && older > 0 && newer > 0:
			s.muted = append(s.muted, shared.Name)
			done[shared.Name] = false
		case remade, older > 0:
			s.Others.Old = append(s.Others.Old, shared.Name)
			s.Others.New = append(s.Others.New, shared.Name)
		default:
			s.Others.Old = append(s.Others.Old, shared.Name)
		}
	}
}

func (s *subMake) ledger() ledger {
	return ledger{s.cache.Path(cache.Runs, s.run.id+"/"+digest.Of(s.dir).String()+".done")}
}
